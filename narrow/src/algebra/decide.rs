//! Every solution of a box's constraints, exactly, where they are algebraic and have finitely many.

use std::cmp::Ordering;

use surebox_algebra::{Budget, GaveUp, Polynomial, Quotient, Root};
use surebox_interval_core::Interval;

use super::translate::{Atom, Translator};
use crate::{Expr, Problem};

/// The most turns of an angle, in all, that are listed for one root.
const MOST_TURNS: f64 = 10_000.0;

/// Where a variable's value comes from.
enum Source {
    Given,
    Atom(usize),
    /// The atoms of its cosine and its sine.
    Angle(usize, usize),
}

/// The real roots of some equations.
pub(crate) struct Solved<'a> {
    translator: Translator<'a>,
    sources: Vec<Source>,
    roots: Vec<Root>,
}

/// The last equations whose roots were not found, so that the same attempt is not made for each box.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failure {
    system: (Vec<Polynomial>, usize),
    /// The work that was not enough.
    work: u64,
}

impl<'a> Solved<'a> {
    /// Solves these rows for the variables that are not points in `domains`. `work` is the whole budget.
    pub(crate) fn new(
        problem: &Problem,
        rows: &[usize],
        domains: &'a [Interval],
        (budget, work): (&mut Budget<'_>, u64),
        failure: &mut Failure,
    ) -> Result<Self, GaveUp> {
        let mut translator = Translator::new(domains);
        let numerator =
            |row: &usize| Ok(translator.fraction(&problem.sources[*row].1, budget)?.above);
        let numerators: Vec<Polynomial> = rows.iter().map(numerator).collect::<Result<_, _>>()?;
        if translator
            .atoms()
            .any(|atom| matches!(atom, Atom::Opaque(..) | Atom::Constant(_)))
        {
            return Err(GaveUp::Unsuitable);
        }
        let find = |wanted: Atom| translator.atoms().position(|atom| *atom == wanted);
        let source = |variable: usize| {
            let own =
                find(Atom::Variable(variable)).filter(|&atom| translator.occurs(atom, &numerators));
            match (
                own,
                find(Atom::Cosine(variable)).zip(find(Atom::Sine(variable))),
            ) {
                _ if domains[variable].is_point() || problem.fixed[variable] => Ok(Source::Given),
                (Some(atom), None) => Ok(Source::Atom(atom)),
                (None, Some((cosine, sine))) => Ok(Source::Angle(cosine, sine)),
                _ => Err(GaveUp::Unsuitable),
            }
        };
        let sources = (0..domains.len()).map(source).collect::<Result<_, _>>()?;
        let system = translator.system(numerators)?;
        if failure.system == system && work <= failure.work {
            return Err(GaveUp::Budget);
        }
        let all = Quotient::new(&system.0, system.1, budget).and_then(|x| x.real_roots(budget));
        let all = all.inspect_err(|&reason| {
            let work = if reason == GaveUp::Budget {
                work
            } else {
                u64::MAX
            };
            *failure = Failure { system, work };
        })?;
        let mut roots = Vec::new();
        'roots: for mut root in all {
            for (number, atom) in translator.atoms().enumerate() {
                if matches!(
                    atom,
                    Atom::Root {
                        is_principal: true,
                        ..
                    }
                ) && root.sign(&Polynomial::variable(number), budget)?.is_lt()
                {
                    continue 'roots;
                }
            }
            roots.push(root);
        }
        Ok(Self {
            translator,
            sources,
            roots,
        })
    }

    /// A tight box around each root that may lie in `domains`, with the number of its algebraic part.
    pub(crate) fn boxes(
        &mut self,
        domains: &[Interval],
        budget: &mut Budget<'_>,
    ) -> Result<Vec<(usize, Vec<Interval>)>, GaveUp> {
        let mut all = Vec::new();
        for (number, root) in self.roots.iter_mut().enumerate() {
            let mut boxes = vec![Vec::new()];
            for (source, &domain) in self.sources.iter().zip(domains) {
                let mut value = |atom: &usize| root.enclose(&Polynomial::variable(*atom), budget);
                let mut values = match source {
                    Source::Given => vec![domain],
                    Source::Atom(atom) => vec![value(atom)?],
                    Source::Angle(cosine, sine) => {
                        turns(value(sine)?.atan2(value(cosine)?), domain, boxes.len())?
                    }
                };
                values.retain(|x| x.intersects(domain));
                let longer = |start: &Vec<Interval>| {
                    values
                        .iter()
                        .map(|x| [&start[..], &[*x]].concat())
                        .collect::<Vec<_>>()
                };
                boxes = boxes.iter().flat_map(longer).collect();
            }
            all.extend(boxes.into_iter().map(|sides| (number, sides)));
        }
        Ok(all)
    }

    /// How an expression compares with 0 at a root. It is `None` unless the expression is defined
    /// there, and made of what the equations are made of.
    pub(crate) fn sign(
        &mut self,
        root: usize,
        expr: &Expr,
        budget: &mut Budget<'_>,
    ) -> Option<Ordering> {
        let mut translator = self.translator.clone();
        let fraction = translator.fraction(expr, budget).ok()?;
        let (root, atoms) = (&mut self.roots[root], translator.atoms());
        // The atom of an angle itself is no part of the root.
        let is_angle = |atom: usize| matches!(translator.atoms().nth(atom), Some(Atom::Variable(v)) if !matches!(self.sources[*v], Source::Atom(_)));
        let mut parts = translator.nonzero().chain([&fraction.above]);
        if atoms.len() > self.translator.atoms().len() || parts.any(|x| x.variables().any(is_angle))
        {
            return None;
        }
        for factor in translator.nonzero() {
            root.sign(factor, budget).ok().filter(|sign| sign.is_ne())?;
        }
        let product = fraction
            .above
            .times(&fraction.denominator(budget).ok()?, budget)
            .ok()?;
        root.sign(&product, budget).ok()
    }
}

/// The angles that differ from `angle` by whole turns and may lie in `domain`, and a few more.
fn turns(angle: Interval, domain: Interval, copies: usize) -> Result<Vec<Interval>, GaveUp> {
    let turn = 2.0 * Interval::PI;
    let count = (domain - angle) / turn;
    if angle.width() > 1.0
        || count.mag() > 1e9
        || (1.0 + count.width()) * copies as f64 > MOST_TURNS
    {
        return Err(GaveUp::Unsuitable);
    }
    Ok((count.lo().floor() as i64..=count.hi().ceil() as i64)
        .map(|k| angle + k as f64 * turn)
        .collect())
}
