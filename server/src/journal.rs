//! What the log says of each entry. It never has an offer, a token or anyone's free text.

use slotbook_engine::{BoardEvent, Cause, Event};
use slotbook_proto::chain::Record;

pub fn note(record: &Record) {
    let (entry, actor) = (record.sequence, &record.actor);
    for grant in &record.grants {
        tracing::info!(entry, name = grant.name, revoked = grant.sha256.is_empty(), "token changed");
    }
    for event in &record.events {
        let Event::Board(airport, event) = event else { continue };
        match event {
            BoardEvent::Program(program) => {
                tracing::info!(entry, %airport, phase = program.phase.word(), rates = %program.rates, "program");
            }
            BoardEvent::Stop(Some(stop)) => tracing::info!(entry, %airport, until = %stop.until, "ground stop"),
            BoardEvent::Stop(None) => tracing::info!(entry, %airport, "ground stop over"),
            BoardEvent::Placed { cause: Cause::Clearing, slots, .. } => {
                tracing::info!(entry, %airport, moves = slots.len(), "round cleared");
            }
            BoardEvent::Placed { cause, slots, .. } => {
                tracing::debug!(entry, %airport, actor, ?cause, slots = slots.len(), "placed");
            }
            _ => {}
        }
    }
}
