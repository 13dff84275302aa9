//! An airline's own record of the commands that it has sent, with which its audit compares the ledger.
//!
//! It is a file for each day, with a line of JSON for each command before it is sent, and another for its answer. Each
//! command names the place in the ledger that its sender had reached, so the records of several exchanges can share a
//! folder.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde_json::{Value, json};
use slotbook_engine::{Airline, Minute};
use slotbook_proto::chain::{Hash, Head};
use slotbook_proto::wire::{self, reply::Result as Answer, request::Body};
use slotbook_proto::{airline_order, request_as_json, request_from_json};

/// Under the folder in which the agent keeps its state.
const FOLDER: &str = "sent";

pub(crate) struct Recorder {
    folder: PathBuf,
    airline: Airline,
    /// Today's file, and its name.
    file: (File, String),
    /// The recorded commands that have no answer yet.
    waiting: HashSet<String>,
}

fn prefix(airline: Airline) -> String {
    format!("{airline}@")
}

fn name_of_today(airline: Airline) -> String {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    format!("{}{}.jsonl", prefix(airline), Minute::new((seconds / 60) as i64).unwrap_or_default().civil().date())
}

fn append_to(folder: &Path, name: String) -> io::Result<(File, String)> {
    let mut options = OpenOptions::new();
    // It has the airline's points and windows.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    fs::create_dir_all(folder)?;
    Ok((options.create(true).append(true).open(folder.join(&name))?, name))
}

impl Recorder {
    pub(crate) fn open(state: &Path, airline: Airline) -> io::Result<Recorder> {
        let folder = state.join(FOLDER);
        Ok(Recorder { file: append_to(&folder, name_of_today(airline))?, folder, airline, waiting: HashSet::new() })
    }

    /// A command is on disk before it is sent. Queries and dry runs are not recorded.
    pub(crate) fn sending(&mut self, request: &wire::Request, after: Head) -> io::Result<()> {
        let is_command =
            request.body.as_ref().is_some_and(|body| matches!(airline_order(self.airline, body), Ok(Some(_))));
        if is_command && !request.dry_run {
            self.add(&json!({ "after": write_head(after), "request": request_as_json(request) }))?;
            self.file.0.sync_data()?;
            self.waiting.insert(request.id.clone());
        }
        Ok(())
    }

    pub(crate) fn answered(&mut self, reply: &wire::Reply) -> io::Result<()> {
        if !self.waiting.remove(&reply.id) {
            return Ok(());
        }
        let wrote = matches!(&reply.result, Some(Answer::Done(done)) if done.changed);
        self.add(&json!({ "answer": reply.id, "entry": reply.sequence, "wrote": wrote }))
    }

    /// Whatever the ledger has up to this place counts as asked for.
    pub(crate) fn accept(&mut self, head: Head) -> io::Result<()> {
        self.add(&json!({ "accepted": write_head(head) }))
    }

    /// In one write, so that programs can share the file. The break before it ends any line that a crash cut short.
    fn add(&mut self, line: &Value) -> io::Result<()> {
        if self.file.1 != name_of_today(self.airline) {
            self.file = append_to(&self.folder, name_of_today(self.airline))?;
        }
        self.file.0.write_all(format!("\n{line}").as_bytes())
    }
}

fn write_head(head: Head) -> Value {
    json!({ "entry": head.sequence, "link": hex::encode(head.link) })
}

fn read_head(value: &Value) -> Option<Head> {
    Some(Head { sequence: value["entry"].as_u64()?, link: hex::decode(value["link"].as_str()?).ok()?.try_into().ok()? })
}

/// All the files of one airline.
#[derive(Default)]
pub(crate) struct Record {
    /// By id, with the place after which each was sent.
    requests: HashMap<String, (wire::Request, Head)>,
    /// The entry that each answered command wrote, if it wrote one.
    written: HashMap<String, Option<u64>>,
    /// The commands that were answered when the ledger ended at each entry.
    answered: HashMap<u64, Vec<String>>,
    /// The places after which commands were sent, and whether this ledger has shown each.
    starts: HashMap<(u64, Hash), bool>,
    /// Places up to which the ledger was accepted.
    accepted: Vec<Head>,
}

impl Record {
    /// A line that cannot be read was cut short, so its command was never sent.
    pub(crate) fn read(state: &Path, airline: Airline) -> io::Result<Record> {
        let mut record = Record::default();
        if !state.join(FOLDER).exists() {
            return Ok(record);
        }
        for file in fs::read_dir(state.join(FOLDER))? {
            let file = file?;
            if file.file_name().to_string_lossy().starts_with(&prefix(airline)) {
                for line in BufReader::new(File::open(file.path())?).split(b'\n') {
                    record.add(&serde_json::from_slice(&line?).unwrap_or_default());
                }
            }
        }
        Ok(record)
    }

    fn add(&mut self, line: &Value) {
        self.accepted.extend(read_head(&line["accepted"]));
        if let Some((after, request)) = read_head(&line["after"]).zip(request_from_json(&line["request"])) {
            self.starts.insert((after.sequence, after.link), false);
            self.requests.insert(request.id.clone(), (request, after));
        }
        if let Some((id, entry)) = line["answer"].as_str().zip(line["entry"].as_u64()) {
            self.written.insert(id.to_owned(), (line["wrote"] == true).then_some(entry));
            self.answered.entry(entry).or_default().push(id.to_owned());
        }
    }

    /// Notes a place in the ledger that is being audited, and returns whether a command was sent when it ended there.
    pub(crate) fn reach(&mut self, head: Head) -> bool {
        self.starts.get_mut(&(head.sequence, head.link)).map(|is_reached| *is_reached = true).is_some()
    }

    pub(crate) fn accepts_up_to(&self, head: Head) -> bool {
        self.accepted.contains(&head)
    }

    /// The command that an entry says it answers, if the record agrees. Each covers one entry at most.
    pub(crate) fn take(&mut self, sequence: u64, asked: &wire::Request) -> Option<wire::Request> {
        let was_answered_so = self.written.get(&asked.id).is_none_or(|&entry| entry == Some(sequence));
        let (sent, _) = self.requests.get(&asked.id)?;
        let is_as_sent = asked.body.is_none() || asked.body == sent.body;
        (was_answered_so && is_as_sent).then(|| self.requests.remove(&asked.id))?.map(|(sent, _)| sent)
    }

    /// The commands that no entry has taken, and that ended offers on this ledger once it had reached an entry: any
    /// withdrawal, and a flex offer that the server said it had posted.
    pub(crate) fn ending_offers_at(&self, sequence: u64) -> impl Iterator<Item = &Body> {
        self.answered.get(&sequence).into_iter().flatten().filter_map(|id| {
            let (request, after) = self.requests.get(id)?;
            let is_here = self.starts.get(&(after.sequence, after.link)) == Some(&true);
            let was_done = self.written.get(id).is_some_and(Option::is_some);
            request.body.as_ref().filter(|body| is_here && (was_done || matches!(body, Body::Withdraw(_))))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::new_request;

    fn answer(request: &wire::Request, sequence: u64, changed: bool) -> wire::Reply {
        let result = Some(Answer::Done(wire::Done { changed, ..Default::default() }));
        wire::Reply { id: request.id.clone(), sequence, result }
    }

    #[test]
    fn a_command_covers_the_one_entry_that_answered_it_and_a_withdrawal_counts_without_one() {
        let (folder, airline, after) =
            (tempfile::tempdir().unwrap(), "A".parse().unwrap(), Head { sequence: 4, link: [7; 32] });
        let cancel = new_request(slotbook_engine::Action::Cancel("A1".parse().unwrap()));
        let withdraw = new_request(Body::Withdraw(wire::Withdraw { which: Some(wire::withdraw::Which::Offer(3)) }));
        let mut recorder = Recorder::open(folder.path(), airline).unwrap();
        for (request, changed) in [(&cancel, true), (&withdraw, false)] {
            recorder.file.0.write_all(b"\n{\"cut short").unwrap();
            recorder.sending(request, after).unwrap();
            recorder.answered(&answer(request, 5, changed)).unwrap();
        }

        let mut record = Record::read(folder.path(), airline).unwrap();
        assert_eq!(record.ending_offers_at(5).count(), 0);
        assert!(record.reach(after) && !record.reach(Head { link: [8; 32], ..after }));
        let altered = wire::Request { body: withdraw.body.clone(), ..cancel.clone() };
        assert_eq!([record.take(6, &cancel), record.take(5, &altered), record.take(5, &withdraw)], [None, None, None]);
        assert_eq!([record.take(5, &cancel), record.take(5, &cancel)], [Some(cancel), None]);
        assert_eq!(record.ending_offers_at(5).next(), withdraw.body.as_ref());
    }
}
