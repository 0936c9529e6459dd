//! Parting an optimisation problem into ones that share no variable.

use crate::groups::leader;
use crate::{Constraint, Expr, Model, Op, Relation};

/// Tuning: shared sums could multiply without end, so no more terms than this are taken apart.
const MOST_TERMS: usize = 1_000_000;

/// An expression as a sum of constant multiples of others.
fn terms(expr: &Expr) -> Option<Vec<(Expr, &Expr)>> {
    let (mut pending, mut terms) = (vec![(Expr::from(1), expr)], Vec::new());
    for _ in 0..MOST_TERMS {
        let Some((factor, expr)) = pending.pop() else {
            return Some(terms);
        };
        let is_factor = |x: &Expr| x.as_number().is_some_and(|x| x.mig() > 0.0);
        match (expr.op(), expr.operands()) {
            (Op::Sum, parts) => {
                pending.extend(parts.iter().rev().map(|part| (factor.clone(), part)))
            }
            (Op::Neg, [x]) => pending.push((-factor, x)),
            (Op::Mul, [a, x]) | (Op::Mul, [x, a]) if is_factor(a) => pending.push((factor * a, x)),
            (Op::Div, [x, a]) if is_factor(a) => pending.push((factor / a, x)),
            _ => terms.push((factor, expr)),
        }
    }
    None
}

fn variables_of(constraint: &Constraint) -> Vec<usize> {
    let mut variables = Vec::new();
    constraint.for_each(&mut |expr, _| variables.extend(expr.variables()));
    variables
}

impl Model {
    /// If the objective is a free variable that one equation defines, its terms and that equation's place.
    fn defined_terms(&self, objective: &Expr, uses: &[Vec<usize>]) -> Option<(Vec<Expr>, usize)> {
        let Op::Variable(own) = *objective.op() else {
            return None;
        };
        let places: Vec<usize> = (0..uses.len())
            .filter(|&place| uses[place].contains(&own))
            .collect();
        let (&[place], variable) = (&places[..], self.variables.get(own)?) else {
            return None;
        };
        let Constraint::Holds(equation, Relation::Equal) = &self.constraints[place] else {
            return None;
        };
        let (with, without): (Vec<_>, Vec<_>) = terms(equation)?
            .into_iter()
            .partition(|term| term.1.variables().contains(&own));
        let [(scale, term)] = &with[..] else {
            return None;
        };
        let is_free = term.op() == objective.op()
            && variable.inner_domain().is_entire()
            && !variable.is_integer();
        is_free.then(|| {
            (
                without
                    .into_iter()
                    .map(|(factor, term)| -(factor / scale) * term)
                    .collect(),
                place,
            )
        })
    }

    /// Models that share no variable, and whose optima add up to this one's, if there are at least two.
    /// Each comes with the places here of its variables. A variable that only names the objective is in none.
    pub fn separable_parts(&self) -> Option<Vec<(Self, Vec<usize>)>> {
        let (sense, objective) = self
            .objective()
            .filter(|_| self.free_parameters().is_empty() && self.bound_parameters().is_empty())?;
        let mut uses: Vec<Vec<usize>> = self.constraints.iter().map(variables_of).collect();
        let (terms, defining) = match self.defined_terms(objective, &uses) {
            Some((terms, place)) => (terms, Some(place)),
            None => (
                terms(objective)?
                    .into_iter()
                    .map(|(factor, term)| factor * term)
                    .collect(),
                None,
            ),
        };
        defining.into_iter().for_each(|place| uses[place].clear());
        uses.extend(terms.iter().map(Expr::variables));
        let mut leaders: Vec<usize> = (0..self.variables.len()).collect();
        uses.iter()
            .flatten()
            .all(|&variable| variable < leaders.len())
            .then_some(())?;
        for pair in uses.iter().flat_map(|variables| variables.windows(2)) {
            let [a, b] = [pair[0], pair[1]].map(|variable| leader(&mut leaders, variable));
            leaders[a.max(b)] = a.min(b);
        }
        // For each variable, its part and its place there.
        let (mut parts, mut places) = (
            Vec::<(Self, Vec<usize>)>::new(),
            vec![(0, 0); leaders.len()],
        );
        let own = defining.map(|_| objective.variables()[0]);
        for variable in (0..leaders.len()).filter(|variable| Some(*variable) != own) {
            let first = leader(&mut leaders, variable);
            let part = if first == variable {
                parts.len()
            } else {
                places[first].0
            };
            parts.resize_with(parts.len().max(part + 1), Default::default);
            places[variable] = (part, parts[part].1.len());
            parts[part].0.declare(self.variables[variable].clone());
            parts[part].1.push(variable);
        }
        (parts.len() > 1).then_some(())?;
        let part =
            |variables: &Vec<usize>| variables.first().map_or(0, |&variable| places[variable].0);
        let renumbered =
            |expr: &Expr| expr.substitute(|variable| Some(Expr::variable(places[variable].1)));
        for (place, constraint) in self
            .constraints
            .iter()
            .enumerate()
            .filter(|x| Some(x.0) != defining)
        {
            parts[part(&uses[place])]
                .0
                .require(constraint.map(&mut |expr| renumbered(expr)));
        }
        let mut sums = vec![Vec::new(); parts.len()];
        (terms.iter().zip(&uses[self.constraints.len()..]))
            .for_each(|(term, variables)| sums[part(variables)].push(renumbered(term)));
        for ((model, _), terms) in parts.iter_mut().zip(sums) {
            model.objective = Some((sense, terms.into_iter().sum()));
        }
        Some(parts)
    }
}
