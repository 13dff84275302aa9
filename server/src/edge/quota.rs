//! Each token's share of the server, so that one client cannot take it from the others.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use slotbook_proto::chain::Hash;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::keys::{Caller, Keys};
use crate::limits::{LEAST_REQUEST_BYTES, MAX_STREAMS, MAX_TOKENS, QUEUED_BYTES, REQUEST_BURST, REQUESTS_PER_SECOND};

#[derive(Default)]
pub(super) struct Quotas(Mutex<HashMap<Hash, Arc<Quota>>>);

impl Quotas {
    pub(super) fn of(&self, caller: &Caller, keys: &Keys) -> Arc<Quota> {
        let mut quotas = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if quotas.len() > MAX_TOKENS {
            quotas.retain(|hash, _| keys.knows(hash));
        }
        quotas.entry(caller.hash).or_insert_with(|| Arc::new(Quota::new())).clone()
    }
}

pub(super) struct Quota {
    streams: Arc<Semaphore>,
    bytes: Arc<Semaphore>,
    allowance: Mutex<Allowance>,
}

/// Requests that a token may still send, and when that was worked out.
struct Allowance {
    left: f64,
    as_of: Instant,
}

impl Quota {
    fn new() -> Quota {
        let (streams, bytes) = (Arc::new(Semaphore::new(MAX_STREAMS)), Arc::new(Semaphore::new(QUEUED_BYTES)));
        Quota { streams, bytes, allowance: Mutex::new(Allowance { left: REQUEST_BURST, as_of: Instant::now() }) }
    }

    pub(super) fn open_stream(&self) -> Option<OwnedSemaphorePermit> {
        self.streams.clone().try_acquire_owned().ok()
    }

    /// Counts a request against the rate, if it is within it.
    pub(super) fn admit(&self, now: Instant) -> bool {
        let mut allowance = self.allowance.lock().unwrap_or_else(PoisonError::into_inner);
        let earned = now.saturating_duration_since(allowance.as_of).as_secs_f64() * REQUESTS_PER_SECOND;
        allowance.left = (allowance.left + earned).min(REQUEST_BURST);
        allowance.as_of = now.max(allowance.as_of);
        let within = allowance.left >= 1.0;
        if within {
            allowance.left -= 1.0;
        }
        within
    }

    /// Waits for room for a request of this size.
    pub(super) async fn hold(&self, bytes: usize) -> Option<OwnedSemaphorePermit> {
        self.bytes.clone().acquire_many_owned(bytes.clamp(LEAST_REQUEST_BYTES, QUEUED_BYTES) as u32).await.ok()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_burst_runs_out_and_the_rate_refills_it() {
        let (quota, start) = (Quota::new(), Instant::now());
        let admitted = |at| std::iter::repeat_with(|| quota.admit(at)).take_while(|&admitted| admitted).count() as f64;
        assert_eq!(admitted(start), REQUEST_BURST);
        assert_eq!(admitted(start + Duration::from_millis(500)), REQUESTS_PER_SECOND / 2.0);
        assert_eq!(admitted(start + Duration::from_secs(3_600)), REQUEST_BURST);
    }
}
