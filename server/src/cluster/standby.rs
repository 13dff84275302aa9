//! A standby: it follows the log, and stands for election when nobody leads.

use prost::bytes::Bytes;
use slotbook_engine::Timekeeping;
use tokio::task::block_in_place;
use tokio::time::{Instant, sleep};

use super::lease::Lease;
use super::node::{Node, Setback, refused};
use super::peer::Source;
use super::replica::Replica;
use super::survey::{Epoch, RESTORED, START_AGAIN, Survey};
use crate::duty::{self, Duty};
use crate::error::Halt;
use crate::limits::{HEARTBEAT, LEASE, POLL, URL_TAKEN};
use crate::logging::Warning;
use crate::{Error, startup};

pub(super) struct Standby<'a> {
    node: &'a Node,
    replica: &'a mut Replica,
    /// The leader that callers are told of.
    leader: Option<String>,
    /// When this server last said how far it had got.
    reported: Option<Instant>,
    /// Since when etcd has answered without a break, and has had this server's URL on another lease.
    url_taken: Option<Instant>,
    /// The peer that it is catching up from, by its URL.
    source: Option<(String, Source)>,
    /// How many peers it has tried, which decides the next.
    sources_tried: usize,
    /// Whose time the ledger kept when this server's clock was last found to fit it.
    clock_fits: Option<Timekeeping>,
    began: Instant,
    no_source: Warning,
}

enum Progress {
    Behind,
    CaughtUp,
    Elected(Epoch),
}

impl<'a> Standby<'a> {
    pub(super) fn new(node: &'a Node, replica: &'a mut Replica) -> Standby<'a> {
        Standby {
            node,
            replica,
            leader: None,
            reported: None,
            url_taken: None,
            source: None,
            sources_tried: 0,
            clock_fits: None,
            began: Instant::now(),
            no_source: Warning::default(),
        }
    }

    /// Until it is elected, on the lease that `lease` then holds.
    pub(super) async fn follow(mut self, lease: &mut Option<Lease>) -> Result<Epoch, Halt> {
        loop {
            match self.step(lease).await {
                Ok(Progress::Behind) => {}
                Ok(Progress::Elected(epoch)) => return Ok(epoch),
                Ok(Progress::CaughtUp) | Err(Setback::Passing) => sleep(POLL).await,
                Err(Setback::Final(halt)) => return Err(halt),
            }
        }
    }

    async fn step(&mut self, lease: &mut Option<Lease>) -> Result<Progress, Setback> {
        let survey = self.node.survey().await.inspect_err(|_| {
            self.tell_of(None);
            self.url_taken = None;
        })?;
        self.tell_of(survey.leader.as_ref().map(|leader| &leader.url).filter(|&url| *url != self.node.url));
        self.check(&survey).await?;
        let lease = self.hold(lease).await?;
        self.report(&survey, lease).await?;
        if self.replica.mark.commit < survey.tip.commit {
            let commits = self.fetch(&survey).await?;
            block_in_place(|| self.replica.take(&self.node.shared, commits))?;
        }
        if self.replica.mark.commit < survey.tip.commit {
            return Ok(Progress::Behind);
        }
        self.source = None;
        self.check_clock(survey.leader.is_none())?;
        // Its own lease may lead already, if an election that went unanswered has landed.
        let is_vacant = survey.leader.as_ref().is_none_or(|leader| leader.lease == lease.id);
        if !is_vacant {
            return Ok(Progress::CaughtUp);
        }
        let elected = self.node.protocol.elect(&self.node.url, lease.id, &self.replica.mark).await?;
        Ok(elected.map_or(Progress::CaughtUp, Progress::Elected))
    }

    /// Refuses to go on in a cluster that this server's ledger contradicts, or whose etcd may have lost commits.
    pub(super) async fn check(&self, survey: &Survey) -> Result<(), Setback> {
        let (mine, tip) = (&self.replica.mark, &survey.tip);
        if mine.commit >= tip.commit && mine != tip {
            if !self.replica.passes_through(tip).map_err(Halt::from)? {
                return Err(self.replica.differs(&format!("it lacks the cluster's {tip}")).into());
            }
            return Err(self.close_what_is_behind(survey).await);
        }
        if survey.leader.is_none() && self.node.protocol.was_restored().await? {
            return Err(refused(Error::Config(format!("{RESTORED}. {START_AGAIN}"))));
        }
        Ok(())
    }

    /// To be called when it has the whole ledger, which says whose time is kept. A failover must not change that.
    fn check_clock(&mut self, may_soon_lead: bool) -> Result<(), Setback> {
        let state = &self.node.shared.latest().state;
        if may_soon_lead || state.timekeeping() != self.clock_fits {
            startup::check_clock(&self.node.config, state).map_err(refused)?;
            self.clock_fits = state.timekeeping();
        }
        Ok(())
    }

    /// etcd has lost commits that this server has. Another server that lacks them too could be elected, and fork the ledger.
    /// The closing also proves it: a read can be stale, and a transaction that writes cannot.
    async fn close_what_is_behind(&self, survey: &Survey) -> Setback {
        let (node, mine) = (self.node, &self.replica.mark);
        let why = format!(
            "etcd ended at {}, behind the ledger of {}, which ends at {mine}. It was restored from a snapshot or has \
             lost data. {START_AGAIN}",
            survey.tip, node.url
        );
        let Ok(found) = node.protocol.close(&survey.tip, &why).await else { return Setback::Passing };
        found.cluster_of(&node.membership, &node.config.data).map_or_else(refused, |_| Setback::Passing)
    }

    fn tell_of(&mut self, leader: Option<&String>) {
        if self.leader.as_ref() != leader {
            self.leader = leader.cloned();
            self.node.shared.take_up(Duty::Standby(duty::Standby { leader: leader.cloned() }));
            if let Some(leader) = leader {
                tracing::info!(leader, "standing by");
            }
        }
    }

    /// A lease that is no longer renewed may still hold the leader's key, and keep everyone waiting.
    async fn hold<'l>(&self, lease: &'l mut Option<Lease>) -> Result<&'l Lease, Setback> {
        if let Some(old) = lease.as_mut().filter(|lease| !lease.is_held()) {
            old.give_up(&self.node.protocol).await?;
            *lease = None;
        }
        match lease {
            Some(lease) => Ok(lease),
            None => Ok(lease.insert(Lease::take(&self.node.protocol).await?)),
        }
    }

    /// Only now and then, since each report is a write that the leader's commits must queue with.
    async fn report(&mut self, survey: &Survey, lease: &Lease) -> Result<(), Setback> {
        if survey.server(&self.node.url).is_some_and(|server| server.lease != lease.id) {
            return self.wait_for_url();
        }
        self.url_taken = None;
        if self.reported.is_none_or(|when| when.elapsed() >= HEARTBEAT) {
            self.node.report(survey, lease).await?;
            self.reported = Some(Instant::now());
        }
        Ok(())
    }

    /// The lease of this server's last life soon runs out. One that does not is another server's, which was there first.
    fn wait_for_url(&mut self) -> Result<(), Setback> {
        if self.url_taken.get_or_insert_with(Instant::now).elapsed() < URL_TAKEN {
            return Ok(());
        }
        let why = format!("another server has the URL {}; give each its own --advertise", self.node.url);
        Err(refused(Error::Config(why)))
    }

    /// The next commits, up to the survey's tip. Later ones might be of a format that the survey did not show.
    async fn fetch(&mut self, survey: &Survey) -> Result<Vec<Bytes>, Setback> {
        let mine = &self.replica.mark;
        if mine.commit >= survey.floor {
            let packed = self.node.protocol.read(mine, survey.tip.commit).await?;
            let unpack = |packed: &Vec<u8>| lz4_flex::decompress_size_prepended(packed).ok().map(Bytes::from);
            let commits: Vec<_> = packed.iter().map_while(unpack).collect();
            if !commits.is_empty() {
                return Ok(commits);
            }
        }
        let mut commits = self.fetch_from_peer(survey).await?;
        commits.truncate((survey.tip.commit - self.replica.mark.commit) as usize);
        Ok(commits)
    }

    async fn fetch_from_peer(&mut self, survey: &Survey) -> Result<Vec<Bytes>, Setback> {
        let (url, mut source) = match self.source.take() {
            Some(source) => source,
            None => self.next_source(survey).await?,
        };
        let commits = source.fetch(&self.replica.mark).await.map_err(|why| self.cannot_catch_up(&url, &why))?;
        self.source = Some((url, source));
        Ok(commits)
    }

    /// Each peer that is ahead has its turn, and the leader's comes last, since it has the most to do.
    async fn next_source(&mut self, survey: &Survey) -> Result<(String, Source), Setback> {
        let (node, mine) = (self.node, &self.replica.mark);
        let mut ahead: Vec<_> =
            survey.servers.iter().filter(|server| server.have.commit > mine.commit && server.url != node.url).collect();
        ahead.sort_by_key(|server| survey.leads(server));
        let Some(server) = ahead.iter().cycle().nth(self.sources_tried) else {
            // Servers that are started together need a moment to find each other.
            if self.began.elapsed() > LEASE {
                self.no_source.now_and_then(|_| {
                    tracing::warn!(
                        "etcd no longer has what follows {mine}, nor has any live server; start one that does"
                    );
                });
            }
            return Err(Setback::Passing);
        };
        self.sources_tried = (self.sources_tried + 1) % ahead.len();
        let certificates = node.protocol.certificates(&server.url).await?;
        let source = Source::new(&server.url, &certificates, node.authority.clone(), &node.membership.secret);
        tracing::debug!(peer = server.url, after = mine.sequence, "catching up from a peer");
        Ok((server.url.clone(), source.map_err(|why| self.cannot_catch_up(&server.url, &why))?))
    }

    fn cannot_catch_up(&self, peer: &str, why: &Error) -> Setback {
        self.no_source.now_and_then(|_| tracing::warn!(peer, %why, "cannot catch up from a peer"));
        Setback::Passing
    }
}
