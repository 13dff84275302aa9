//! The tables of centres and capacities.

use slotbook_engine::Scope;
use slotbook_formats::Centres;

use super::*;

pub(crate) const CENTRES: &str =
    "ARPT_ID,ICAO_ID,RESP_ARTCC_ID\nNYL,KNYL,ZLA\nLAX,KLAX,ZLA\nE16,,ZOA\nYUM,,ZDV\nSFO,KSFO,ZOA\n";
pub(crate) const CAPACITIES: &str = "airport,capacity\nKSFO,54\nLGA,36\n";

pub(crate) fn centres(bytes: impl AsRef<[u8]>) -> Result<Read<Centres>, String> {
    as_file(bytes, |path| reading("").centres(path))
}

pub(crate) fn capacities(bytes: impl AsRef<[u8]>) -> Result<Read<Vec<(Airport, u32)>>, String> {
    as_file(bytes, |path| reading("").capacities(path))
}

#[test]
fn a_centre_has_its_airports_under_the_codes_of_schedules() {
    let (table, mut scope) = (centres(CENTRES).unwrap().value, Scope::default());
    scope.centres = vec!["ZLA".parse().unwrap()];
    table.fill(&mut scope).unwrap();
    assert_eq!(format!("{:?}", scope.centre_airports), "[LAX, YUM]");
    scope.centres.extend(["ZOA", "ZXX"].map(|code| code.parse::<slotbook_engine::Centre>().unwrap()));
    assert_eq!(format!("{:?}", table.fill(&mut scope)), "Err([ZXX])");
    assert_eq!(centres("Center;Airport\r\nzla;yum\r\nZLA;LAX\r\nZOA;E16\r\nZOA;KSFO\r\n").unwrap().value, table);
}

#[test]
fn rows_that_disagree_are_named() {
    assert_says(
        &centres(format!("{CENTRES}SFO,KSFO,ZSE\n")).unwrap_err(),
        "line 7: \"ZSE\" in column \"RESP_ARTCC_ID\" differs from ZOA",
    );
    assert_says(
        &capacities(format!("{CAPACITIES}SFO,30\n")).unwrap_err(),
        "line 4: \"30\" in column \"capacity\" differs from 54",
    );
    assert_says(&capacities(format!("{CAPACITIES}BOS,-1\n")).unwrap_err(), "is not from 0 to 600");
    assert_eq!(format!("{:?}", capacities(format!("{CAPACITIES}SFO,54.0\n")).unwrap().value), "[(LGA, 36), (SFO, 54)]");
}
