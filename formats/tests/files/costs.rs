use slotbook_formats::{CostCurve, Costs};

use super::packed::{cells, workbook};
use super::*;

pub(crate) const COSTS: &str = "flight,delay_minutes,cost\nUA12,0,-2.5\nUA12,15,1234.5\nUA12,60,12000\n";

pub(crate) fn costs(bytes: impl AsRef<[u8]>, with: &str) -> Result<Read<Costs>, String> {
    as_file(bytes, |path| reading(with).costs(path))
}

fn rewritten(bytes: impl AsRef<[u8]>, with: &str) -> String {
    costs(bytes, with).map_or_else(|error| error, |read| read.value.table().render(Format::Csv))
}

#[test]
fn a_curve_is_straight_between_its_points_and_beyond_them() {
    let curve = CostCurve::new(vec![(30.0, 110.0), (0.0, 0.0), (10.0, 10.0)]).unwrap();
    assert_eq!([-5.0, 0.0, 4.0, 10.0, 20.0, 40.0].map(|delay| curve.at(delay)), [-5.0, 0.0, 4.0, 10.0, 60.0, 160.0]);
    for points in [vec![(0.0, 0.0)], vec![(1.0, 0.0), (1.0, 2.0)], vec![(0.0, 0.0), (1.0, f64::NAN)]] {
        assert_eq!(CostCurve::new(points), None);
    }
}

#[test]
fn the_most_specific_name_wins_and_the_rest_are_unknown() {
    let names = ["UA12", "UA12/KBOS", "UA12/BOS/021100", "UA12/LAX", "UA99"];
    let rows: String = (1..).zip(names).map(|(cost, name)| format!("{name},0,0\n{name},1,{cost}\n")).collect();
    let costs = costs(format!("flight,delay,cost\n{rows}"), "").unwrap().value;
    let state = updates::state();
    let (airport, id) = state.find("UA12".parse().unwrap()).unwrap();
    let flight = *state.board(airport).unwrap().flight(id);
    let later = slotbook_engine::Flight { departure: flight.departure + 1, ..flight };
    let elsewhere = slotbook_engine::Flight { origin: airport, ..flight };
    assert_eq!([flight, later, elsewhere].map(|flight| costs.curve(&flight).unwrap().at(1.0)), [3.0, 2.0, 1.0]);
    assert_eq!(costs.unknown([flight].iter()), ["UA12/LAX", "UA99"].map(|name| name.parse().unwrap()));
}

#[test]
fn figures_in_any_notation() {
    for file in [
        COSTS,
        "Flight;Delay (min);Cost\nUA12;60;12.000\nua12;0;-2,5\nUA 12;15;1.234,50\nTotal;75;13.232",
        "flight\tdelay\tcost\n\tmin\tUSD\nUA12\t0 min\t($2.50)\nUA12\t15 min\t$1,234.50\nUA12\t60 min\t12,000 USD",
        "airline,flight number,minutes,cost\nUA,12,0,-2.5\nUA,12,15,1.2345e3\nUA,12,60,12000\nUA,12,60,12000",
    ] {
        assert_eq!(rewritten(file, ""), COSTS, "{file}");
    }
    assert_eq!(rewritten(workbook(&[("Costs", cells(COSTS))]), ""), COSTS);
}

#[test]
fn thousands_or_decimals_is_never_guessed() {
    let file = "flight;delay;cost\nUA12;0;0\nUA12;5;1\nUA12;9;1.234\n";
    assert_says(&rewritten(file, ""), "f line 4: \"1.234\" in column \"cost\" could have decimals or thousands");
    assert_says(&rewritten(file, "--decimal-mark comma"), "UA12,9,1234\n");
    assert_says(&rewritten(file, "--decimal-mark point"), "UA12,9,1.234\n");
    assert_says(&rewritten(format!("{file}UA12;10;2,5\nUA12;11;3.5"), ""), "has a decimal point, but line 5");
    assert_says(&rewritten(COSTS.replace("1234.5", "1234,5"), ""), "f line 3: the row has 4 cells");
    assert_says(
        &rewritten(COSTS.replace("1234.5", "1234,5").replace('\n', ",\n"), ""),
        "f line 3: the row has 5 cells",
    );
}

#[test]
fn what_makes_no_curve_is_refused() {
    assert_says(&rewritten(format!("{COSTS}UA12,15,7"), ""), "f line 5: \"7\" in column \"cost\" is a second cost");
    assert_says(&rewritten(format!("{COSTS}UA13,15,7"), ""), "a curve needs two delays");
    assert_says(&rewritten(format!("{COSTS}UA12,70,$7\nUA12,80,8 €"), ""), "not in the currency");
    assert_says(&rewritten(COSTS.replace("delay_minutes", "Delay (hours)"), ""), "must be in minutes");
    assert_eq!(rewritten(format!("{COSTS}UA12,70,NaN"), "--skip-bad-rows"), COSTS);
}

#[test]
fn what_we_write_reads_back_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut figure = || f64::from(random.i32(-99_999..99_999)) / [1.0, 3.0, 1e3, 1e9][random.usize(..4)];
        let curve = CostCurve::new(vec![(figure(), figure()), (figure(), figure())]).unwrap();
        let written = Costs::from_iter([("9E12/BOS/021100".parse().unwrap(), curve)]);
        assert_eq!(costs(written.table().render(Format::Csv), "").unwrap().value, written);
    }
}
