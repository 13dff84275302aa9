//! Standing offers and clearing rounds, where the server has a part in them.

use slotbook_client::{done, request};
use slotbook_engine::Action;
use slotbook_proto::pb::{self, refusal::Code, request::Body};
use slotbook_tests::*;

/// Points that rise by so many an hour, for each flight.
pub(crate) fn flex(flights: &[(&str, f64)]) -> Body {
    let curve = |&(flight, points): &(&str, f64)| {
        let curve = pb::Curve { times: vec![at("12:00").get(), at("13:00").get()], points: vec![0.0, points] };
        pb::FlightCurve { flight: flight.into(), curve: Some(curve) }
    };
    Body::Flex(pb::FlexRequest { airport: "SFO".into(), flights: flights.iter().map(curve).collect() })
}

/// X1 A1 B1 B2 A2, from 12:00 to 12:40. Neither of these offers can execute alone; together they can.
pub(crate) const FIVE: &str = "X1 12:00, A1 12:01, B1 12:02, B2 12:03, A2 12:04";
pub(crate) const BY_A: &str = "A1=12:20..12:20 A2=12:30..12:30";
pub(crate) const BY_B: &str = "B1=12:10..12:10 B2=12:40..12:40";
pub(crate) const TRADED: &str = "X1 B1 A1 A2 B2";

#[tokio::test]
async fn a_standing_offer_survives_a_restart_and_then_executes() {
    let world = World::new(&flights(FIVE), 6).await;
    assert!(world.client("A").await.command(offer(BY_A, Some("09:00"))).await.unwrap().offer > 0);
    let world = world.restart().await;
    let mut a = world.client("A").await;
    assert_eq!(a.state().board(*SFO).unwrap().offers().len(), 1);
    world.client("B").await.command(offer(BY_B, None)).await.unwrap();
    a.catch_up().await.unwrap();
    assert_eq!((picture(a.state()).as_str(), a.state().board(*SFO).unwrap().offers().len()), (TRADED, 0));
}

#[tokio::test]
async fn a_dry_run_shows_the_moves_and_writes_nothing() {
    let world = World::new(&flights(SEVEN), 30).await;
    let (mut a, before) = (world.client("A").await, world.server.state());
    let scs = || request(offer("A2=cancel A3=13:06..13:08", None));
    let tried = done(a.ask(pb::Request { dry_run: true, ..scs() }).await.unwrap()).unwrap();
    assert_eq!(a.quote(name("A2")).await.unwrap()[0].after, at("13:06").get());
    assert_eq!(world.server.state(), before);
    assert_eq!(tried, done(a.ask(scs()).await.unwrap()).unwrap());
}

#[tokio::test]
async fn a_round_clears_on_its_timer() {
    let world = World::new(&flights(FIVE), 6).await;
    world.client("A").await.command(flex(&[("A1", 1.0), ("A2", 9.0)])).await.unwrap();
    let mut operator = world.client("operator").await;
    let settings = Some(pb::Settings { clear_every: Some(15), ..Default::default() });
    operator.command(Body::Configure(pb::Configure { airport: "SFO".into(), settings })).await.unwrap();
    operator.command(Body::SetClock(at("06:14").get())).await.unwrap();
    assert_eq!(picture(operator.state()), "X1 A1 B1 B2 A2");
    operator.command(Body::SetClock(at("06:15").get())).await.unwrap();
    assert_eq!(picture(operator.state()), "X1 A2 B1 B2 A1");
}

#[tokio::test]
async fn a_round_holds_up_its_own_airport_and_no_other() {
    let (world, oak) = (World::new(&busy_day(*SFO, 300, 2, 1), 30).await, "OAK".parse().unwrap());
    let (mut operator, elsewhere) = (world.client("operator").await, busy_day(oak, 4, 1, 900));
    operator.command(Body::from_iter(elsewhere.iter().copied())).await.unwrap();
    operator.command(issue(&elsewhere, 6)).await.unwrap();
    let own = operator.state().board(*SFO).unwrap().flights().filter(|(_, flight)| flight.owner.as_str() == "A");
    let own: Vec<_> = own.map(|(_, flight)| flight.call_sign.to_string()).collect();
    let mut a = world.client("A").await;
    a.command(flex(&own.iter().zip(1..).map(|(name, n)| (name.as_str(), f64::from(n))).collect::<Vec<_>>()))
        .await
        .unwrap();
    a.command(Action::Cancel(name("A900"))).await.unwrap();

    let exempt = Body::Exempt(pb::Exempt { flight: own[0].clone(), exempt: true });
    let asked = [Body::Clear("SFO".into()), exempt, Body::Compress("OAK".into())];
    let replies = operator.exchange(asked.map(request), |_, _| ()).await.unwrap();
    let [round, waited, went_on] = [0, 1, 2].map(|at| replies[at].sequence);
    assert_eq!([round, waited], [went_on + 1, went_on + 2]);
}

#[tokio::test]
async fn points_that_are_no_numbers_are_refused_with_the_flight() {
    let world = World::new(&flights(FIVE), 6).await;
    let refused = world.client("A").await.command(flex(&[("A1", 1.0), ("A2", f64::NAN)])).await.unwrap_err();
    assert_eq!(
        (refused.code(), refused.to_string().as_str()),
        (Some(Code::Invalid), "A2: points must be finite numbers")
    );
}

#[tokio::test]
async fn a_priced_offer_lapses_when_its_flight_is_bridged_and_yielding_an_open_slot_cancels_nothing() {
    let world = World::new(&flights("X1 12:00, A1 12:01, B1 12:02, C1 12:03, B2 12:04, A2 12:05"), 6).await;
    let mut a = world.client("A").await;
    let mut priced = offer("A1=12:30..12:30 A2=12:10..12:20", Some("09:00"));
    a.command(priced.clone()).await.unwrap();
    priced.legs[1].if_at = Some(at("12:50"));
    a.command(priced).await.unwrap();
    world.client("B").await.command(offer("B2=12:50..12:50", None)).await.unwrap();
    a.catch_up().await.unwrap();
    let standing = a.state().board(*SFO).unwrap().offers().map(|offer| offer.legs[1].priced).collect::<Vec<_>>();
    assert_eq!((picture(a.state()).as_str(), standing), ("X1 A1 B1 C1 A2 B2", vec![false]));

    let mut yielding = offer("A1=cancel A2=12:10..12:10", None);
    yielding.legs[0].if_cancelled = true;
    assert_eq!(a.command(yielding).await.unwrap_err().code(), Some(Code::Stale));
}
