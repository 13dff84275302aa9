//! Sharing out the server's time. Work is paid for with rest, but only while someone who has used less is at work too.
//!
//! Debts are measured on one clock. It runs with the real one, and jumps ahead to the least debt of those at work. So a payer
//! that is alone never waits, and equals do not wait for each other.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use slotbook_engine::Airline;
use slotbook_proto::chain::Hash;

use crate::limits::{AT_WORK_FOR, LONGEST_REST, MAX_TOKENS, OFFERS_CREDIT};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Payer {
    Token(Hash),
    /// An airline's standing offers, as they take their turns.
    Offers(Airline),
}

pub(super) struct Time {
    /// The rest that a token may owe before it takes any.
    credit: Duration,
    debts: Mutex<Debts>,
}

#[derive(Default)]
struct Debts {
    /// How far the clock has jumped.
    ahead: Duration,
    by_payer: HashMap<Payer, Debt>,
}

#[derive(Clone, Copy)]
struct Debt {
    paid_at: Instant,
    /// By the real clock.
    last_work: Instant,
}

impl Debts {
    /// Tokens only. Nobody waits for a reply to standing offers, so nobody rests for them.
    fn others_at_work(&self, payer: Payer, ago: Duration, now: Instant) -> impl Iterator<Item = &Debt> {
        let tokens =
            self.by_payer.iter().filter(move |&(&other, _)| other != payer && matches!(other, Payer::Token(_)));
        tokens.map(|(_, debt)| debt).filter(move |debt| now < debt.last_work + ago + AT_WORK_FOR)
    }
}

impl Time {
    pub(super) fn new(credit: Duration) -> Time {
        Time { credit, debts: Mutex::default() }
    }

    pub(super) fn charge(&self, payer: Payer, rest: Duration, now: Instant) {
        let mut debts = self.debts();
        let clock = now + debts.ahead;
        if debts.by_payer.len() > 2 * MAX_TOKENS {
            debts.by_payer.retain(|_, debt| debt.paid_at > clock);
        }
        let debt = debts.by_payer.entry(payer).or_insert(Debt { paid_at: clock, last_work: now });
        let paid_at = (debt.paid_at.max(clock) + rest).min(clock + self.credit_of(payer) + LONGEST_REST);
        *debt = Debt { paid_at, last_work: now };
    }

    /// How long the payer must rest, if the others stay at work.
    pub(super) fn rest(&self, payer: Payer, now: Instant) -> Duration {
        let mut debts = self.debts();
        let Some(&Debt { paid_at, .. }) = debts.by_payer.get(&payer) else { return Duration::ZERO };
        let past_credit = |ahead| paid_at.saturating_duration_since(now + ahead + self.credit_of(payer));
        if !past_credit(debts.ahead).is_zero() {
            let at_work = debts.others_at_work(payer, Duration::ZERO, now);
            let least = at_work.map(|debt| debt.paid_at).fold(paid_at, Instant::min);
            debts.ahead = debts.ahead.max(least.saturating_duration_since(now));
        }
        past_credit(debts.ahead)
    }

    /// How many other tokens were at work when something began that has just taken so long.
    pub(super) fn others_at_work(&self, payer: Payer, took: Duration, now: Instant) -> usize {
        self.debts().others_at_work(payer, took, now).count()
    }

    fn credit_of(&self, payer: Payer) -> Duration {
        match payer {
            Payer::Token(_) => self.credit,
            Payer::Offers(_) => OFFERS_CREDIT,
        }
    }

    fn debts(&self) -> MutexGuard<'_, Debts> {
        self.debts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::CREDIT;

    const HEAVY: Payer = Payer::Token([1; 32]);
    const OTHER: Payer = Payer::Token([2; 32]);
    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn a_payer_rests_only_while_a_lighter_one_is_at_work() {
        let (time, now) = (Time::new(CREDIT), Instant::now());
        time.charge(OTHER, Duration::ZERO, now);
        time.charge(HEAVY, CREDIT + 5 * SECOND, now);
        assert_eq!([HEAVY, OTHER].map(|payer| time.rest(payer, now)), [5 * SECOND, Duration::ZERO]);
        time.charge(OTHER, Duration::ZERO, now + SECOND);
        assert_eq!(time.rest(HEAVY, now + SECOND), 4 * SECOND);
        assert_eq!(time.rest(HEAVY, now + SECOND + AT_WORK_FOR), Duration::ZERO);
    }

    #[test]
    fn standing_offers_rest_for_a_token_and_no_token_for_them() {
        let (now, offers) = (Instant::now(), Payer::Offers("A".parse().unwrap()));
        let rests = [[offers, HEAVY], [OTHER, offers]].map(|[light, heavy]| {
            let time = Time::new(CREDIT);
            time.charge(light, Duration::ZERO, now);
            time.charge(heavy, time.credit_of(heavy) + SECOND, now);
            time.rest(heavy, now)
        });
        assert_eq!(rests, [Duration::ZERO, SECOND]);
    }

    #[test]
    fn equals_never_rest_and_a_heavier_one_does_however_much_they_use() {
        let (time, now, heaviest) = (Time::new(CREDIT), Instant::now(), Payer::Token([3; 32]));
        for _ in 0..1_000 {
            for payer in [HEAVY, OTHER] {
                assert_eq!(time.rest(payer, now), Duration::ZERO);
                time.charge(payer, SECOND, now);
            }
        }
        time.charge(heaviest, 3_600 * SECOND, now);
        assert!((SECOND..=LONGEST_REST).contains(&time.rest(heaviest, now)));
    }
}
