//! Asking etcd's members in turn.
//!
//! A frozen member gives no error, so the next one is asked while the first still may answer. Any call can therefore act
//! twice, or act long after it has failed here.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::{Instant, timeout_at};
use tonic::metadata::MetadataValue;
use tonic::transport::{Channel, ClientTlsConfig};
use tonic::{Request, Response, Status};

use super::address::Address;
use crate::Error;
use crate::error::status_cause;
use crate::limits::MEMBER_TIME;

pub(super) struct Endpoints {
    channels: Vec<(Address, Channel)>,
    /// The one that answered last, and is asked first.
    favourite: AtomicUsize,
}

/// What each member did, when none gave an answer that would do.
pub(super) struct Outcomes<Answer>(pub Vec<(Address, Outcome<Answer>)>);

pub(super) enum Outcome<Answer> {
    Silent,
    Failed(Status),
    PassedOver(Answer),
}

impl Endpoints {
    pub(super) fn new(members: Vec<Address>, tls: &ClientTlsConfig) -> Result<Endpoints, Error> {
        let with_channel = |member: Address| member.channel(tls).map(|channel| (member, channel));
        let channels = members.into_iter().map(with_channel).collect::<Result<_, _>>()?;
        Ok(Endpoints { channels, favourite: AtomicUsize::new(0) })
    }

    /// Asks each at most once, and takes the first answer that will do.
    pub(super) async fn ask<Question: Clone, Answer: Send + 'static, Call>(
        &self,
        time: Duration,
        question: Question,
        call: impl Fn(Channel, Request<Question>) -> Call,
        will_do: impl Fn(&Answer) -> bool,
    ) -> Result<Answer, Outcomes<Answer>>
    where
        Call: Future<Output = Result<Response<Answer>, Status>> + Send + 'static,
    {
        let (count, first) = (self.channels.len(), self.favourite.load(Ordering::Relaxed));
        let (mut unasked, deadline) = ((first..first + count).map(|n| n % count), Instant::now() + time);
        let mut outcomes: Vec<_> = self.channels.iter().map(|(member, _)| (member.clone(), Outcome::Silent)).collect();
        let mut calls = JoinSet::new();
        while Instant::now() < deadline {
            if let Some(member) = unasked.next() {
                let answer = call(self.channels[member].1.clone(), needing_a_leader(question.clone()));
                calls.spawn(async move { (member, answer.await.map(Response::into_inner)) });
            }
            let next_turn = if unasked.len() > 0 { Instant::now() + MEMBER_TIME } else { deadline };
            match timeout_at(next_turn, calls.join_next()).await {
                Ok(Some(Ok((member, Ok(answer))))) if will_do(&answer) => {
                    self.favourite.store(member, Ordering::Relaxed);
                    return Ok(answer);
                }
                Ok(Some(Ok((member, result)))) => {
                    outcomes[member].1 = result.map_or_else(Outcome::Failed, Outcome::PassedOver);
                }
                Ok(None) => break,
                Ok(Some(Err(_))) | Err(_) => {}
            }
        }
        Err(Outcomes(outcomes))
    }
}

/// A member that is cut off from the others then fails at once.
fn needing_a_leader<T>(question: T) -> Request<T> {
    let mut request = Request::new(question);
    request.metadata_mut().insert("hasleader", MetadataValue::from_static("true"));
    request
}

impl<Answer> Outcomes<Answer> {
    pub(super) fn passed_over(&self) -> impl Iterator<Item = (&Address, &Answer)> {
        self.0.iter().filter_map(|(member, outcome)| match outcome {
            Outcome::PassedOver(answer) => Some((member, answer)),
            Outcome::Silent | Outcome::Failed(_) => None,
        })
    }

    pub(super) fn words(&self) -> String {
        let line = |(member, outcome): &(Address, Outcome<Answer>)| match outcome {
            Outcome::Silent => format!("{member}: no answer in time"),
            Outcome::Failed(status) => format!("{member}: {}", status_cause(status)),
            Outcome::PassedOver(_) => format!("{member}: it is not of the etcd that has this cluster"),
        };
        self.0.iter().map(line).collect::<Vec<_>>().join("; ")
    }
}
