//! Which places the solver re-solves next.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use super::penalties::{WALL_FROM, between};
use crate::search::field::Field;

/// The most slots re-solved at once: soon after a board's first step, and at the end.
const EARLY_SAMPLE: f64 = 300.0;
const LATE_SAMPLE: f64 = 32.0;
/// The slots re-solved to mend a broken turn.
const MENDING_SAMPLE: usize = 64;

/// Places on one board in time order, from a short stretch of it more often than from a long one.
pub(super) fn anywhere(field: &Field, progress: f64, whole: Option<Range<usize>>, rng: &mut Rng) -> Vec<usize> {
    let board = whole.clone().unwrap_or_else(|| draw_board(field, rng));
    let count = board.len();
    if count < 2 {
        return board.collect();
    }
    let early = EARLY_SAMPLE.min(count as f64).max(LATE_SAMPLE);
    // Even a small board is sampled in part: solved whole, a fair cycle can stay hidden in a larger, unfair one.
    let most = (between(early, LATE_SAMPLE, (progress / WALL_FROM).min(1.0)) as usize).min(count);
    let size = if whole.is_some() { count } else { rng.usize((most / 3).max(2)..=most) };
    let doublings = (count / size).ilog2() + 1;
    let stretch = (size << rng.u32(0..=doublings).min(rng.u32(0..=doublings))).min(count);
    let first = rng.usize(0..count + size).saturating_sub((stretch + size) / 2).min(count - stretch);
    let mut sample = rng.choose_multiple(board.start + first..board.start + first + stretch, size);
    sample.sort_unstable();
    sample
}

/// A place, and others on its board that may be far from it.
pub(super) fn around(field: &Field, place: usize, rng: &mut Rng) -> Vec<usize> {
    let board = board_of(field, place);
    let reach = MENDING_SAMPLE << rng.u32(..=3);
    let stretch = place.saturating_sub(reach / 2).max(board.start)..(place + reach / 2).min(board.end);
    let mut sample = rng.choose_multiple(stretch.filter(|&other| other != place), MENDING_SAMPLE);
    sample.push(place);
    sample.sort_unstable();
    sample
}

/// In proportion to their sizes.
fn draw_board(field: &Field, rng: &mut Rng) -> Range<usize> {
    board_of(field, if field.boards.len() > 1 { rng.usize(..field.movers.len()) } else { 0 })
}

fn board_of(field: &Field, place: usize) -> Range<usize> {
    field.boards[field.boards.partition_point(|board| board.end <= place)].clone()
}

/// An assignment prices each flight with all others where they are, which is true only if they are not tied. `partners`
/// gives the places of those that are tied to the flight in a place.
pub(super) fn keep_one_end_of_each_tie<Places: Iterator<Item = usize>>(
    sample: &mut Vec<usize>,
    first: Option<usize>,
    partners: impl Fn(usize) -> Places,
    rng: &mut Rng,
) {
    let mut drawn = sample.clone();
    rng.shuffle(&mut drawn);
    let mut kept = BTreeSet::new();
    for place in first.into_iter().chain(drawn) {
        if !partners(place).any(|partner| kept.contains(&partner)) {
            kept.insert(place);
        }
    }
    sample.retain(|place| kept.contains(place));
}
