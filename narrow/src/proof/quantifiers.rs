//! Deciding `for_all` and `exists` on a box, by a search over the values of their parameters.
//!
//! An interval constant that no quantifier binds counts as `exists` around the constraints that it links.

use std::collections::VecDeque;
use std::sync::Arc;

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;

use super::{Prover, Truth};
use crate::compile::Logic;
use crate::eval::{Precision, Regularity};
use crate::{Problem, Relation, Technique, split_point};

/// Tuning: the boxes of parameters that are tried for a wide box of variables, and for a point.
const BOXES: [usize; 2] = [48, 600];
/// Tuning: a parameter is not split below this share of the variables' relative width.
const FINEST: f64 = 0.25;

/// Constraints that free parameters link.
#[derive(Debug)]
struct Group {
    parameters: Vec<usize>,
    body: Logic,
    rows: Vec<usize>,
}

/// A prover for the model in which every parameter is a further variable. Its rows are the same.
#[derive(Clone)]
pub(super) struct Decider {
    prover: Prover,
    groups: Arc<[Group]>,
    /// For each row, whether it is in a group.
    is_grouped: Arc<[bool]>,
    boxes_left: usize,
    /// The relative width below which no parameter is split.
    finest: f64,
}

fn groups(lifted: &Problem, variables: usize, free: usize) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for item in &lifted.logic {
        let rows = item.comparisons();
        let used = rows
            .iter()
            .flat_map(|row| &lifted.cones[*row].variables)
            .map(|&v| v as usize);
        let mut parameters: Vec<_> = used.filter(|v| *v >= variables).collect();
        if parameters.is_empty() {
            continue;
        }
        parameters.retain(|v| *v < variables + free);
        let (mut parts, mut rows, own) = (vec![item.clone()], rows, parameters.clone());
        for linked in
            groups.extract_if(.., |group| group.parameters.iter().any(|v| own.contains(v)))
        {
            parameters.extend(linked.parameters);
            rows.extend(linked.rows);
            match linked.body {
                Logic::All(more) => parts.extend(more),
                other => parts.push(other),
            }
        }
        parameters.sort_unstable();
        parameters.dedup();
        groups.push(Group {
            parameters,
            body: Logic::All(parts),
            rows,
        });
    }
    groups
}

fn has_quantifier(logic: &Logic) -> bool {
    match logic {
        Logic::Holds(_) | Logic::Implied(_) => false,
        Logic::All(parts) | Logic::Any(parts) => parts.iter().any(has_quantifier),
        Logic::Quantified { .. } => true,
    }
}

impl Decider {
    fn new(problem: &Problem) -> Self {
        let free = problem.model.free_parameters();
        let model = problem
            .model
            .lifted(free.iter().chain(problem.model.bound_parameters()));
        let without = [Technique::Presolve, Technique::Rewriting, Technique::Hc4];
        let lifted = without
            .into_iter()
            .fold(Problem::builder(&model), |all, one| all.without(one))
            .build();
        let lifted = lifted.expect("the model has been compiled before");
        debug_assert_eq!(lifted.comparisons.len(), problem.comparisons.len());
        // Without gradients no variable is known to be absent, and nothing is grouped.
        let groups = groups(&lifted, problem.variables.len(), free.len());
        let mut is_grouped = vec![false; problem.comparisons.len()];
        groups
            .iter()
            .flat_map(|group| &group.rows)
            .for_each(|&row| is_grouped[row] = true);
        Self {
            prover: Prover::new(lifted, None),
            groups: groups.into(),
            is_grouped: is_grouped.into(),
            boxes_left: 0,
            finest: 0.0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        // Scalar arithmetic is several times as slow as the lanes.
        4 * self.prover.work()
    }

    fn relative_width(&self, variable: usize, x: Interval) -> f64 {
        let whole = self.prover.problem.variables[variable].domain().width();
        if x.is_bounded() {
            x.width() / whole.min(x.mag().max(1.0)).max(f64::MIN_POSITIVE)
        } else {
            f64::INFINITY
        }
    }

    fn evaluate(&mut self, logic: &Logic, domains: &[Interval]) -> Truth {
        self.prover.equations.evaluate(domains, Precision::Tight);
        self.prover.holds(logic)
    }

    /// The truth of a constraint, for every value of the variables in the box that it does not bind.
    fn truth(&mut self, logic: &Logic, domains: &[Interval]) -> Truth {
        let plain = self.evaluate(logic, domains);
        match logic {
            _ if plain != Truth::Unknown || !has_quantifier(logic) => plain,
            Logic::All(parts) => parts
                .iter()
                .map(|part| self.truth(part, domains))
                .min()
                .unwrap_or(plain),
            Logic::Any(parts) => parts
                .iter()
                .map(|part| self.truth(part, domains))
                .max()
                .unwrap_or(plain),
            Logic::Quantified {
                is_universal,
                variable,
                body,
            } => self.search(*is_universal, variable.as_slice(), body, domains),
            Logic::Holds(_) | Logic::Implied(_) => plain,
        }
    }

    /// Whether a box certainly holds a value that each parameter may take.
    fn is_inhabited(&self, parameters: &[usize], domains: &[Interval]) -> bool {
        let variables = &self.prover.problem.variables;
        parameters
            .iter()
            .all(|&v| domains[v].intersects(variables[v].inner_domain()))
    }

    /// The box with each parameter at a value that it may take: its middle, or the end towards which
    /// `direction` is positive.
    fn sample(
        &self,
        parameters: &[usize],
        domains: &[Interval],
        direction: impl Fn(usize) -> f64,
    ) -> Vec<Interval> {
        let mut sample = domains.to_vec();
        for &v in parameters {
            let x = domains[v].intersect(self.prover.problem.variables[v].inner_domain());
            let end = Some(if direction(v) > 0.0 { x.hi() } else { x.lo() });
            sample[v] = end
                .filter(|end| end.is_finite() && direction(v) != 0.0)
                .unwrap_or_else(|| split_point(x, 0.5))
                .into();
        }
        sample
    }

    /// For each variable, the hull of the slopes along it of the open rows, on the box last evaluated.
    /// An equation, or a row that may jump, counts as having any slope.
    fn slopes(&mut self, open: &[usize]) -> Vec<Interval> {
        let problem = self.prover.problem.clone();
        let mut hulls = vec![Interval::EMPTY; problem.variables.len()];
        for &row in open {
            let is_inequality = matches!(
                problem.comparisons[row].relation,
                Relation::AtMost | Relation::Below
            );
            match self
                .prover
                .equations
                .evaluator
                .gradient(row)
                .filter(|_| is_inequality)
            {
                Some(slopes) => slopes.for_each(|(v, slope)| hulls[v] = hulls[v].hull(slope)),
                None => (problem.cones[row].variables.iter())
                    .for_each(|&v| hulls[v as usize] = Interval::ENTIRE),
            }
        }
        hulls
    }

    /// Moves each parameter along which every open row rises, or every one falls, to the end that decides.
    fn pin_monotone(
        &self,
        is_universal: bool,
        parameters: &[usize],
        slopes: &[Interval],
        part: &mut [Interval],
    ) -> bool {
        let mut is_changed = false;
        for &v in parameters {
            let (x, slope, inner) = (
                part[v],
                slopes[v],
                self.prover.problem.variables[v].inner_domain(),
            );
            // A row is worst where it is highest. The true end may be anywhere up to the inner bound.
            let end = match (slope.lo() >= 0.0, slope.hi() <= 0.0) {
                (false, false) => continue,
                (is_rising, _) if is_rising == is_universal => {
                    Interval::new(x.hi().min(inner.hi()), x.hi())
                }
                _ => Interval::new(x.lo(), x.lo().max(inner.lo())),
            };
            if end.is_bounded()
                && !end.is_empty()
                && end.is_subset(x)
                && end.width() < 0.5 * x.width()
            {
                (part[v], is_changed) = (end, true);
            }
        }
        is_changed
    }

    fn search(
        &mut self,
        is_universal: bool,
        parameters: &[usize],
        body: &Logic,
        domains: &[Interval],
    ) -> Truth {
        if let (true, Logic::All(parts)) = (is_universal, body) {
            return parts
                .iter()
                .map(|part| self.search(true, parameters, part, domains))
                .min()
                .unwrap_or(Truth::True);
        }
        // One value with the first verdict decides. The second must hold for every value.
        let (decisive, mut otherwise) = if is_universal {
            (Truth::False, Truth::True)
        } else {
            (Truth::True, Truth::False)
        };
        let (rows, mut pending) = (body.comparisons(), VecDeque::from([domains.to_vec()]));
        while let Some(mut part) = pending.pop_front() {
            let (truth, is_inhabited) = (
                self.truth(body, &part),
                self.is_inhabited(parameters, &part),
            );
            if truth == decisive && is_inhabited {
                return decisive;
            }
            if truth != decisive && truth != Truth::Unknown {
                continue;
            }
            let Some(left) = self.boxes_left.checked_sub(1) else {
                return Truth::Unknown;
            };
            self.boxes_left = left;
            self.evaluate(body, &part);
            let is_open = |row: &usize| self.prover.holds(&Logic::Holds(*row)) == Truth::Unknown;
            let open: Vec<_> = rows.iter().copied().filter(is_open).collect();
            let slopes = self.slopes(&open);
            if self.pin_monotone(is_universal, parameters, &slopes, &mut part) {
                pending.push_front(part);
                continue;
            }
            let width = |v: &usize| self.relative_width(*v, part[*v]);
            let widest = parameters
                .iter()
                .copied()
                .max_by(|a, b| width(a).total_cmp(&width(b)));
            let widest = widest.filter(|v| width(v) > self.finest);
            if is_inhabited && self.has_witness(decisive, parameters, body, &part) {
                return decisive;
            }
            let Some(widest) = widest else {
                otherwise = Truth::Unknown;
                continue;
            };
            let (whole, middle) = (part[widest], split_point(part[widest], 0.5));
            for half in [
                Interval::new(whole.lo(), middle),
                Interval::new(middle, whole.hi()),
            ] {
                part[widest] = half;
                pending.push_back(part.clone());
            }
        }
        otherwise
    }

    /// Whether each point of the variables has a value of the parameters in `part` with this verdict.
    fn has_witness(
        &mut self,
        verdict: Truth,
        parameters: &[usize],
        body: &Logic,
        part: &[Interval],
    ) -> bool {
        let middle = self.sample(parameters, part, |_| 0.0);
        if self.truth(body, &middle) == verdict {
            return true;
        }
        let mut rows = Vec::new();
        if verdict == Truth::True {
            self.evaluate(body, part);
            self.prover
                .binding_equations(std::slice::from_ref(body), &mut rows);
        }
        let region = match rows[..] {
            [] => None,
            [row] => self.bracket(row, parameters, part),
            _ => self.solve_for(&rows, parameters, &middle, part),
        };
        region.is_some_and(|region| {
            rows.iter().for_each(|&row| self.prover.assumed[row] = true);
            let truth = self.truth(body, &region);
            rows.iter()
                .for_each(|&row| self.prover.assumed[row] = false);
            truth == Truth::True
        })
    }

    /// A box of the parameters in which one equation has a root, by the intermediate value theorem.
    fn bracket(
        &mut self,
        row: usize,
        parameters: &[usize],
        part: &[Interval],
    ) -> Option<Vec<Interval>> {
        let mut rises = vec![0.0; part.len()];
        let slopes = self.prover.equations.evaluator.gradient(row)?;
        slopes.for_each(|(v, slope)| rises[v] = if slope.mid() < 0.0 { -1.0 } else { 1.0 });
        let [low, high] =
            [-1.0, 1.0].map(|sign| self.sample(parameters, part, |v| sign * rises[v]));
        let [below, above] = [&low, &high].map(|corner| {
            self.prover.equations.evaluate(corner, Precision::Tight);
            self.prover.equations.evaluator.range(row)
        });
        (below.hi() <= 0.0 && above.lo() >= 0.0)
            .then(|| low.iter().zip(high).map(|(a, b)| a.hull(b)).collect())
    }

    /// A box of the parameters in which several equations have a root, by Newton's method on them.
    fn solve_for(
        &mut self,
        rows: &[usize],
        parameters: &[usize],
        middle: &[Interval],
        part: &[Interval],
    ) -> Option<Vec<Interval>> {
        let prover = &mut self.prover;
        (prover.equations.rows, prover.equations.columns) = (rows.to_vec(), parameters.to_vec());
        let weight = |v: usize| {
            if parameters.contains(&v) {
                part[v].width().min(1e100)
            } else {
                0.0
            }
        };
        let is_continuous =
            |row: &usize| prover.equations.evaluator.regularity(*row) == Regularity::Continuous;
        if !rows.iter().all(is_continuous) || !prover.choose_columns(weight) {
            return None;
        }
        prover.equations.columns.truncate(rows.len());
        let mut region = middle.to_vec();
        for &column in &prover.equations.columns {
            region[column] =
                part[column].intersect(prover.problem.variables[column].inner_domain());
        }
        // For each point of the variables, a step maps the parameters' box into itself.
        let is_proved =
            prover.equations.step(&mut region, Precision::Tight, false) == Step::Interior;
        is_proved.then_some(region)
    }
}

impl Prover {
    /// The truth of the constraints on the box last evaluated, with each quantifier decided if it can be.
    pub(super) fn truth_over_parameters(&mut self, domains: &[Interval]) -> Truth {
        let plain = self.all(&self.problem.logic);
        if plain != Truth::Unknown || !(self.problem.uncertain || self.problem.has_quantifiers) {
            return plain;
        }
        let mut decider = self
            .decider
            .take()
            .unwrap_or_else(|| Box::new(Decider::new(&self.problem)));
        let is_apart = |item: &&Logic| {
            item.comparisons()
                .iter()
                .all(|row| !decider.is_grouped[*row])
        };
        let others = self
            .problem
            .logic
            .iter()
            .filter(is_apart)
            .map(|item| self.holds(item));
        let mut truth = others.min().unwrap_or(Truth::True);
        let mut lifted = decider.prover.problem.model.domains().into_vec();
        lifted[..domains.len()].copy_from_slice(domains);
        let widths = domains
            .iter()
            .enumerate()
            .map(|(v, x)| decider.relative_width(v, *x));
        decider.finest = (FINEST * widths.fold(0.0, f64::max)).clamp(1e-12, FINEST);
        for group in decider.groups.clone().iter() {
            decider.boxes_left = BOXES[usize::from(decider.finest < 1e-9)];
            // An equation that is taken as solved was solved for every value of its parameters.
            truth = truth.min(match self.holds(&group.body) {
                Truth::Unknown
                    if truth != Truth::False
                        && group.rows.iter().all(|row| !self.assumed[*row]) =>
                {
                    decider.search(false, &group.parameters, &group.body, &lifted)
                }
                known => known,
            });
        }
        self.decider = Some(decider);
        truth
    }
}
