//! Finding a root from far away by damped Newton steps. Only the inflation at the end proves anything.

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;

use super::Equations;
use super::equations::middle;

/// Tuning: the steps, the halvings of each, and the longest over the size of the point.
const STEPS: usize = 100;
const HALVINGS: usize = 40;
const LONGEST_STEP: f64 = 1e5;
/// Tuning: the relative error that is allowed for in the point.
const MARGIN: f64 = 1e-9;

impl Equations {
    /// A small box that is proved to hold a root. It may lie outside `domains`.
    pub(super) fn find_root(&mut self, domains: &[Interval]) -> Option<Vec<Interval>> {
        let share = |&v: &usize| middle(domains[v]) / self.columns.len() as f64;
        let mean = self.columns.iter().map(share).sum();
        (self.find_root_from(mean, domains))
            .or_else(|| (mean != 0.0).then(|| self.find_root_from(0.0, domains))?)
    }

    /// It starts with every variable near one level, where no flow of a network is steep or has flattened.
    fn find_root_from(&mut self, level: f64, domains: &[Interval]) -> Option<Vec<Interval>> {
        let mut point = domains.to_vec();
        for &v in &self.columns {
            point[v] = level.max(domains[v].lo()).min(domains[v].hi()).into();
        }
        let (precision, mut miss) = (self.evaluator.precision, self.miss(&point));
        let longest = self
            .columns
            .iter()
            .map(|&v| domains[v].width())
            .fold(0.0, f64::max);
        for taken in 0.. {
            let from = point.clone();
            if !self.point_step_within(&mut point, precision, LONGEST_STEP) {
                break;
            }
            let mut misses = (0..HALVINGS).filter_map(|halvings| {
                for &v in self.columns.iter().filter(|_| halvings > 0) {
                    point[v] = point[v].hull(from[v]).mid().into();
                }
                let is_near = |&v: &usize| point[v].hull(from[v]).width() <= longest;
                self.columns.iter().all(is_near).then(|| self.miss(&point))
            });
            miss = misses.find(|&next| next < miss).filter(|_| taken < STEPS)?;
        }
        let largest = (self.columns.iter().map(|&v| point[v].mag())).fold(0.0, f64::max);
        (self.columns.iter()).for_each(|&v| point[v] += Interval::new(-MARGIN, MARGIN) * largest);
        (self.inflate(&mut point, precision).0 == Step::Interior).then_some(point)
    }

    /// How far a point is from meeting the equations. It is infinite where one is undefined.
    fn miss(&mut self, point: &[Interval]) -> f64 {
        let size = |x: &Interval| if x.is_empty() { f64::INFINITY } else { x.mag() };
        self.values(point).iter().map(size).sum()
    }
}
