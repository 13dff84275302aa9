//! Comparing what the ledger did to an airline's flights with the airline's own record of what it sent.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use slotbook_engine::{
    Airline, Author, BoardEvent, Cause, Consent, Effect, Event, Grounds, Harm, HarmKind, Recorded, State,
};
use slotbook_formats::printable;
use slotbook_proto::airline_order;
use slotbook_proto::chain::{Auditor, Contents, Head};

use crate::cli::{Failure, show};
use crate::record::{Record, Recorder};

/// The latest lines on what the operator did that are printed.
const ACTS_SHOWN: usize = 200;

pub(super) struct Comparison {
    airline: Airline,
    record: Record,
    consent: Consent,
    /// The entry after which the record begins, once that is reached.
    begins: Option<u64>,
    /// Delays and cancellations in the airline's name: from before the record, covered by it, and not covered.
    unchecked: usize,
    covered: usize,
    uncovered: Vec<String>,
    /// The latest, and how many there were in all.
    acts: VecDeque<String>,
    all_acts: usize,
}

impl Comparison {
    pub(super) fn new(folder: &Path, airline: Airline) -> Result<Comparison, Failure> {
        let record = Record::read(folder, airline)
            .map_err(|why| Failure::usage(format!("cannot read the record in {}: {why}", folder.display())))?;
        let (consent, uncovered, acts) = (Consent::new(airline), Vec::new(), VecDeque::new());
        Ok(Comparison {
            airline,
            record,
            consent,
            begins: None,
            unchecked: 0,
            covered: 0,
            uncovered,
            acts,
            all_acts: 0,
        })
    }

    /// Takes an entry that the auditor has just passed, with the state that it found.
    pub(super) fn take(&mut self, mut before: State, entry: &Contents, auditor: &Auditor) -> Result<(), Failure> {
        before.now = auditor.state.now;
        let asked = entry.asked.as_ref().and_then(|(_, asked)| self.record.take(entry.sequence, asked));
        let order = asked.and_then(|asked| airline_order(self.airline, &asked.body?).ok()?);
        let recorded = match (&order, self.begins) {
            (Some(order), _) => Recorded::Sent(order),
            (None, Some(_)) => Recorded::Nothing,
            (None, None) => Recorded::Unknown,
        };
        let author = match entry.actor.as_str() {
            actor if actor == self.airline.as_str() => Author::Itself,
            "operator" => Author::Operator,
            _ => Author::Other,
        };
        let harms = self.consent.review(&before, author, &entry.effects, recorded)?;
        self.count(entry, &harms, !matches!(recorded, Recorded::Unknown));
        let mut acts = match author {
            Author::Operator => self.done_by_the_operator(&before, &auditor.state, entry),
            _ => by_kind(&harms, Grounds::Imposed),
        };
        if matches!(recorded, Recorded::Nothing) && (author == Author::Itself || entry.asked.is_some()) {
            acts.insert("a command in your name that your record does not have".to_owned(), Vec::new());
        }
        if matches!(recorded, Recorded::Unknown) {
            for (what, flights) in
                [Grounds::Asked, Grounds::None].into_iter().flat_map(|grounds| by_kind(&harms, grounds))
            {
                acts.entry(format!("in your name, with no record to compare, {what}")).or_default().extend(flights);
            }
        }
        self.list(entry, acts);

        if self.record.reach(auditor.head) || order.is_some() {
            self.begins.get_or_insert(entry.sequence);
        }
        for body in self.record.ending_offers_at(entry.sequence) {
            airline_order(self.airline, body)?
                .iter()
                .for_each(|order| self.consent.disown_withdrawn(&auditor.state, order));
        }
        if self.record.accepts_up_to(auditor.head) {
            self.accept();
        }
        Ok(())
    }

    fn count(&mut self, entry: &Contents, harms: &[Harm], is_recorded: bool) {
        let in_its_name = harms.iter().filter(|harm| harm.grounds != Grounds::Imposed);
        if !is_recorded {
            self.unchecked += in_its_name.count();
            return;
        }
        self.covered += in_its_name.filter(|harm| harm.grounds == Grounds::Asked).count();
        for (what, flights) in by_kind(harms, Grounds::None) {
            self.uncovered.push(format!("entry {} {what} {}", entry.sequence, show::some_of(&flights)));
        }
    }

    fn accept(&mut self) {
        self.unchecked += std::mem::take(&mut self.uncovered).len();
        self.consent = Consent::new(self.airline);
    }

    /// Moves that the airline's offers brought about are its own doing, even in a round that the operator ran.
    fn done_by_the_operator(&self, before: &State, after: &State, entry: &Contents) -> BTreeMap<String, Vec<String>> {
        let mut done = BTreeMap::<String, Vec<String>>::new();
        for effect in Effect::told_once(&entry.effects).filter(|effect| !is_a_trade(effect)) {
            let Some(board) = effect.airport().and_then(|airport| after.board(airport).ok()) else { continue };
            for (key, change) in slotbook_proto::changes(board, effect) {
                let was_ours = before.locate(key).is_some_and(|flight| before.flight(flight).owner == self.airline);
                let what = match change.cause() {
                    _ if !was_ours && change.owner != self.airline.as_str() => continue,
                    Some(cause) => format!("{} by {}:", change.verb(), cause.words()),
                    None => format!("{}:", change.verb()),
                };
                let flights = done.entry(what).or_default();
                if flights.last().is_none_or(|last| last != change.call_sign()) {
                    flights.push(change.call_sign().to_owned());
                }
            }
        }
        done
    }

    fn list(&mut self, entry: &Contents, acts: BTreeMap<String, Vec<String>>) {
        for (what, flights) in acts {
            let by = if entry.actor.is_empty() { String::new() } else { format!(" by {}", printable(&entry.actor)) };
            let line = format!("  {} #{}{by}: {what} {}", entry.time, entry.sequence, show::some_of(&flights));
            self.acts.push_back(line.trim_end().to_owned());
            self.acts.drain(..self.acts.len().saturating_sub(ACTS_SHOWN));
            self.all_acts += 1;
        }
    }

    /// The lines to tell the airline. Fails if anything is not covered, unless it is to be accepted.
    pub(super) fn conclude(mut self, folder: &Path, head: Head, accept: bool) -> Result<Vec<String>, Failure> {
        let (airline, place) = (self.airline, folder.display());
        if accept && self.begins.is_some() {
            let accepted = Recorder::open(folder, airline).and_then(|mut recorder| recorder.accept(head));
            accepted.map_err(|why| Failure::usage(format!("cannot write the record in {place}: {why}")))?;
            self.accept();
        }
        if !self.uncovered.is_empty() {
            return Err(Failure::refused(format!(
                "{airline}'s own record has no request for what was done in its name: {}. The record is in {place}; if \
                 you sent these from elsewhere, --accept takes them as yours",
                show::some_of(&self.uncovered)
            )));
        }
        let mut lines = Vec::from_iter(self.heading());
        let verdict = self.verdict(folder);
        lines.extend(self.acts);
        lines.push(verdict);
        Ok(lines)
    }

    fn heading(&self) -> Option<String> {
        let unlisted = self.all_acts - self.acts.len();
        let earlier = if unlisted > 0 { format!(" ({unlisted} earlier lines are not listed)") } else { String::new() };
        (self.all_acts > 0).then(|| format!("done to your flights, and not by a request in your record{earlier}:"))
    }

    fn verdict(&self, folder: &Path) -> String {
        let Comparison { airline, unchecked, covered, .. } = self;
        match self.begins {
            None => format!(
                "there is no record of what {airline} sent to this exchange in {}, so the delays and cancellations in \
                 its name ({unchecked}) were compared with nothing",
                folder.display()
            ),
            Some(entry) => {
                let others =
                    if *unchecked > 0 { format!("; {unchecked} more were not compared") } else { String::new() };
                format!(
                    "your record begins at entry {entry}, and covers the delays and cancellations in your name since ({covered}){others}"
                )
            }
        }
    }
}

fn is_a_trade(effect: &Effect) -> bool {
    matches!(effect.event(), Some(Event::Board(_, BoardEvent::Placed { cause: Cause::Trade | Cause::Clearing, .. })))
}

/// The flights that were harmed on these grounds, under what was done to them.
fn by_kind(harms: &[Harm], grounds: Grounds) -> BTreeMap<String, Vec<String>> {
    let mut kinds = BTreeMap::<String, Vec<String>>::new();
    for harm in harms.iter().filter(|harm| harm.grounds == grounds) {
        let what = match harm.kind {
            HarmKind::Cancelled => "cancelled",
            HarmKind::Delayed => "delayed",
            HarmKind::GivenAway => "gave another owner to",
            HarmKind::MadeLate => "set a later time or a turn for",
        };
        kinds.entry(what.to_owned()).or_default().push(harm.flight.call_sign.to_string());
    }
    kinds
}
