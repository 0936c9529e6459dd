//! PHCpack as a peer. Its blackbox solver looks for every complex root of a polynomial system, and
//! proves nothing.

use std::collections::BTreeMap;
use std::fmt::Write;

use surebox_narrow::{Constraint, Expr, Interval, Model, Op, Relation};

use super::Finding;

/// A root counts as real and regular if it is this near to the reals, and this far from singular.
const REAL: f64 = 1e-9;
const REGULAR: f64 = 1e-7;

/// The coefficient of each product, whose variables are listed with repeats.
type Terms = BTreeMap<Vec<usize>, f64>;

fn sum(terms: impl Iterator<Item = (Vec<usize>, f64)>) -> Terms {
    let mut sum = Terms::new();
    terms.for_each(|(factors, x)| *sum.entry(factors).or_default() += x);
    sum.retain(|_, x| *x != 0.0);
    sum
}

fn product(a: &Terms, b: &Terms) -> Terms {
    let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
    sum(pairs.map(|((first, x), (second, y))| {
        let mut factors = [&first[..], second].concat();
        factors.sort_unstable();
        (factors, x * y)
    }))
}

fn expand(expr: &Expr) -> Option<Terms> {
    let constant = |x: f64| Terms::from([(Vec::new(), x)]);
    expr.fold(|node, operands: &[Option<Terms>]| {
        let x: Vec<&Terms> = operands.iter().map(Option::as_ref).collect::<Option<_>>()?;
        let is_constant = |terms: &Terms| terms.keys().all(Vec::is_empty);
        Some(match node.op() {
            Op::Variable(index) => Terms::from([(vec![*index], 1.0)]),
            _ if x.iter().all(|x| is_constant(x)) => constant(node.range(&[]).mid()),
            Op::Sum => sum(x.into_iter().flat_map(Terms::clone)),
            Op::Neg => product(x[0], &constant(-1.0)),
            Op::Mul => product(x[0], x[1]),
            Op::Div if is_constant(x[1]) => product(x[0], &constant(1.0 / x[1].values().next()?)),
            Op::Powi(exponent @ 0..=100) => {
                (0..*exponent).fold(constant(1.0), |all, _| product(&all, x[0]))
            }
            _ => return None,
        })
    })
}

/// A model in PHCpack's format, if it is a square system of polynomial equations.
pub fn input(model: &Model) -> Option<String> {
    let mut text = format!("{}\n", model.variables().len());
    for constraint in model.constraints() {
        let Constraint::Holds(expr, Relation::Equal) = constraint else {
            return None;
        };
        for (factors, coefficient) in expand(expr)? {
            write!(text, "{coefficient:+.17E}").ok()?;
            for power in factors.chunk_by(|a, b| a == b) {
                write!(text, "*x{}^{}", power[0], power.len()).ok()?;
            }
            text.push('\n');
        }
        text.push_str(";\n");
    }
    (model.constraints().len() == model.variables().len()).then_some(text)
}

/// The regular real roots within a model's domain, from what `phc -b` adds to its input.
pub fn read(text: &str, model: &Model) -> Result<Finding, String> {
    let root = |solution: &str| -> Option<Option<Vec<Interval>>> {
        let (coordinates, measures) = solution.split_once("== err")?;
        let (_, condition) = measures.split_once("rco :")?;
        let mut is_wanted = condition.split_whitespace().next()?.parse::<f64>().ok()? > REGULAR;
        let mut point = vec![Interval::ENTIRE; model.variables().len()];
        for line in coordinates
            .lines()
            .filter_map(|line| line.trim().strip_prefix('x'))
        {
            let [index, ":", re, im] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return None;
            };
            let (index, re, im) = (
                index.parse::<usize>().ok()?,
                re.parse::<f64>().ok()?,
                im.parse::<f64>().ok()?,
            );
            is_wanted &= im.abs() <= REAL * re.abs().max(1.0)
                && model.variables().get(index)?.domain().contains(re);
            *point.get_mut(index)? = Interval::new(re, re);
        }
        Some(is_wanted.then_some(point))
    };
    let roots: Option<Vec<_>> = text
        .split("the solution for t :")
        .skip(1)
        .map(root)
        .collect();
    Ok(Finding {
        roots: roots
            .ok_or("its output is not a list of solutions")?
            .into_iter()
            .flatten()
            .collect(),
        ..Finding::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn model(right: impl Fn(&Expr) -> Expr) -> Model {
        let mut model = Model::new();
        let x = model.variable("x", Interval::new(0.0, 9.0));
        model.require(((&x - 1).powi(2) / 4).equals(right(&x)));
        model
    }

    #[test]
    fn polynomials_are_expanded_and_the_rest_refused() {
        let text = input(&model(|_| 1.into())).unwrap().replace("00000", "");
        assert_eq!(text, "1\n-7.50E-1\n-5.00E-1*x0^1\n+2.50E-1*x0^2\n;\n");
        assert_eq!(input(&model(Expr::exp)), None);
    }

    #[test]
    fn only_regular_real_roots_in_the_domain_count() {
        let solution = |(re, im, rco)| {
            format!(
                "the solution for t :\n x0 : {re} {im}\n== err : 0 = rco : {rco} = res : 0 ==\n"
            )
        };
        let text = [(3, 0, 1.0), (-1, 0, 1.0), (2, 1, 1.0), (4, 0, 1e-12)]
            .map(solution)
            .concat();
        let model = model(Expr::clone);
        assert_eq!(read(&text, &model).unwrap().roots, [[Interval::point(3.0)]]);
        assert!(read("the solution for t :\n x0 : 1", &model).is_err());
    }
}
