//! What a flex offer says of one flight.

use crate::limits::{MAX_CORNERS, MAX_POINTS};
use crate::{Minute, Refusal, require};

/// Points against landing time: straight between corners, and the outer slopes go on. One corner is a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(Vec<(Minute, f64)>);

impl Curve {
    pub fn new(corners: Vec<(Minute, f64)>) -> Result<Curve, Refusal> {
        let count = corners.len();
        require!(count > 0, Invalid, "a curve needs at least one corner");
        require!(count <= MAX_CORNERS, Limit, "a curve has {count} corners; the limit is {MAX_CORNERS}");
        require!(corners.iter().all(|(_, points)| points.is_finite()), Invalid, "points must be finite numbers");
        require!(
            corners.iter().all(|(_, y)| y.abs() <= MAX_POINTS),
            Limit,
            "points are at most {MAX_POINTS:e} in size"
        );
        require!(corners.is_sorted_by(|a, b| a.0 < b.0), Invalid, "a curve's corners must be in order of time");
        Ok(Curve(corners))
    }

    pub fn corners(&self) -> &[(Minute, f64)] {
        &self.0
    }

    pub fn at(&self, time: Minute) -> f64 {
        self.sweep(time)(time)
    }

    /// Evaluates at times that never fall, from `first` on, without searching for each.
    pub(crate) fn sweep(&self, first: Minute) -> impl FnMut(Minute) -> f64 + use<'_> {
        let corners = &self.0[..];
        let last = corners.len() - 1;
        let mut right = corners.partition_point(|corner| corner.0 <= first).max(1).min(last);
        move |time| {
            if last == 0 {
                return corners[0].1;
            }
            while right < last && corners[right].0 <= time {
                right += 1;
            }
            let ((x0, y0), (x1, y1)) = (corners[right - 1], corners[right]);
            y0 + (y1 - y0) * f64::from(time - x0) / f64::from(x1 - x0)
        }
    }
}
