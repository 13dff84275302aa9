//! Trades that a rival's flight must bridge, on a board that has standing offers and followers.

use std::time::Instant;

use slotbook_client::{Connection, Follow};
use slotbook_engine::{Ask, Flight, LegRequest, Minute, OfferRequest, Window};
use slotbook_proto::wire::request::Body;
use slotbook_tests::*;
use tokio::task::JoinSet;

const STANDING: usize = 200;
const FOLLOWERS: usize = 20;

/// Two airlines' flights in neighbouring slots. The first yields, the second moves up as its bridge, and so on for ever.
struct Neighbours {
    flights: [(Flight, Connection); 2],
    later_slot: Minute,
}

pub(crate) struct RealDay {
    neighbours: Vec<Neighbours>,
    _followers: JoinSet<()>,
}

fn leg(flight: &Flight, from: Minute, to: Minute) -> LegRequest {
    LegRequest { flight: flight.name(), ask: Ask::Land(Window { from, to }), if_at: None, if_cancelled: false }
}

impl RealDay {
    pub(crate) async fn open(desk: &Desk, clients: usize) -> RealDay {
        let operator = desk.connection("operator").await;
        let board = operator.state().board(*SFO).unwrap();
        let seats: Vec<_> = board.slots().iter().filter_map(|slot| Some((slot.time, *board.carried(slot)?))).collect();
        let options = |flight: &Flight| desk.options(flight.owner.as_str()).following(Follow::Nothing);
        let connect = async |flight: Flight| (flight, Connection::connect(&options(&flight)).await.unwrap());

        // Of each four slots, two are for neighbours and two for standing offers.
        let fours = &seats.as_chunks::<4>().0[10..];
        let mut neighbours = Vec::new();
        for [(_, first), (later_slot, second), ..] in
            fours.iter().step_by(3).filter(|[a, b, ..]| a.1.owner != b.1.owner)
        {
            neighbours
                .push(Neighbours { flights: [connect(*first).await, connect(*second).await], later_slot: *later_slot });
        }
        neighbours.truncate(clients);

        // Each gives a little and asks a lot, so it is tried after every trade and never executes.
        let still: Vec<_> = fours.iter().flat_map(|four| &four[2..]).collect();
        let offers = still.iter().enumerate().rev().filter_map(|(place, &&(time, down))| {
            let (_, up) =
                still[place + 1..].iter().find(|(_, up)| up.owner == down.owner && up.earliest < time - 40)?;
            let legs = vec![leg(&down, time + 1, time + 10), leg(up, time - 40, time - 30)];
            Some((down, OfferRequest { legs, until: Some(at("11:00")), group: String::new() }))
        });
        for (flight, offer) in offers.take(STANDING) {
            connect(flight).await.1.command(Body::from(offer)).await.unwrap();
        }
        let standing = desk.connection("operator").await.state().board(*SFO).unwrap().offers().len();
        assert_eq!((neighbours.len(), standing), (clients, STANDING));

        let follow = |neighbours: &Neighbours| Flood::follow(options(&neighbours.flights[0].0));
        RealDay { _followers: neighbours.iter().take(FOLLOWERS).map(follow).collect(), neighbours }
    }

    pub(crate) async fn trade(&mut self, end: Instant) -> Latencies {
        let work = self.neighbours.drain(..).map(|neighbours| neighbours.take_turns(end));
        let latencies: Vec<_>;
        (latencies, self.neighbours) = JoinSet::from_iter(work).join_all().await.into_iter().unzip();
        latencies.into_iter().collect()
    }
}

impl Neighbours {
    async fn take_turns(mut self, end: Instant) -> (Latencies, Neighbours) {
        let mut latencies = Latencies::default();
        while let began = Instant::now()
            && began < end
        {
            let (flight, client) = &mut self.flights[0];
            let offer =
                OfferRequest { legs: vec![leg(flight, self.later_slot, self.later_slot)], ..Default::default() };
            assert_eq!(client.command(Body::from(offer)).await.unwrap().changes.len(), 2);
            latencies.0.push(began.elapsed());
            self.flights.reverse();
        }
        (latencies, self)
    }
}
