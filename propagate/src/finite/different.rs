use crate::contractor::distinct;
use crate::{Context, Contractor, Discrete, Inconsistent};

/// Two variables take different values.
#[derive(Clone, Debug)]
pub struct NotEqual {
    variables: [usize; 2],
}

impl NotEqual {
    /// The constraint `x != y`.
    pub fn new(x: usize, y: usize) -> Self {
        Self { variables: [x, y] }
    }
}

impl<D: Discrete> Contractor<D> for NotEqual {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        let [x, y] = self.variables;
        if x == y {
            return Err(Inconsistent);
        }
        for (fixed, other) in [(x, y), (y, x)] {
            if let Some(value) = context.get(fixed).value() {
                context.narrow(other, context.get(other).without(value))?;
            }
        }
        Ok(())
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        are_disjoint(&self.variables, domains)
    }
}

fn are_disjoint<D: Discrete>(variables: &[usize], domains: &[D]) -> bool {
    variables.iter().enumerate().all(|(k, &x)| {
        variables[..k]
            .iter()
            .all(|&y| domains[x].meet(&domains[y]).is_inconsistent())
    })
}

/// Variables take pairwise different values.
///
/// Every value that no assignment uses is removed, by Régin's matching argument.
#[derive(Clone, Debug)]
pub struct AllDifferent {
    variables: Vec<usize>,
    repeats: bool,
    /// Pairs of a value and the variable that holds it, sorted by value.
    matching: Vec<(i64, usize)>,
    visited: Vec<i64>,
}

impl AllDifferent {
    /// The constraint on `variables`. It has no solution if one of them repeats.
    pub fn new(variables: impl IntoIterator<Item = usize>) -> Self {
        let listed: Vec<usize> = variables.into_iter().collect();
        let variables = distinct(listed.iter().copied());
        let repeats = variables.len() < listed.len();
        Self {
            variables,
            repeats,
            matching: Vec::new(),
            visited: Vec::new(),
        }
    }

    fn position(&self, value: i64) -> Result<usize, usize> {
        self.matching
            .binary_search_by_key(&value, |&(value, _)| value)
    }

    /// Gives `value` to `variable`, moving its holder along an augmenting path if need be.
    /// The matching is unchanged on failure.
    fn take<D: Discrete>(&mut self, variable: usize, value: i64, domains: &[D]) -> bool {
        let Err(place) = self.visited.binary_search(&value) else {
            return false;
        };
        self.visited.insert(place, value);
        if let Ok(held) = self.position(value)
            && !self.assign(self.matching[held].1, domains)
        {
            return false;
        }
        match self.position(value) {
            Ok(held) => self.matching[held].1 = variable,
            Err(place) => self.matching.insert(place, (value, variable)),
        }
        true
    }

    fn assign<D: Discrete>(&mut self, variable: usize, domains: &[D]) -> bool {
        let domain = &domains[variable];
        match domain.values().find(|&value| self.position(value).is_err()) {
            Some(free) => self.take(variable, free, domains),
            None => domain
                .values()
                .any(|value| self.take(variable, value, domains)),
        }
    }

    /// Whether some assignment gives `value` to `variable`. The matching stays complete.
    fn supports<D: Discrete>(&mut self, variable: usize, value: i64, domains: &[D]) -> bool {
        let own = self
            .matching
            .iter()
            .position(|&(_, holder)| holder == variable);
        let released = own.map(|position| (position, self.matching.remove(position)));
        self.visited.clear();
        let supported = self.take(variable, value, domains);
        if let Some((position, pair)) = released.filter(|_| !supported) {
            self.matching.insert(position, pair);
        }
        supported
    }
}

impl<D: Discrete> Contractor<D> for AllDifferent {
    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        if self.repeats {
            return Err(Inconsistent);
        }
        self.matching.clear();
        for k in 0..self.variables.len() {
            self.visited.clear();
            if !self.assign(self.variables[k], context.domains()) {
                return Err(Inconsistent);
            }
        }
        // A value that some complete matching leaves free is open to every variable.
        let held: Vec<i64> = self.matching.iter().map(|&(value, _)| value).collect();
        for k in 0..self.variables.len() {
            let variable = self.variables[k];
            let mut unsupported = held.clone();
            unsupported.retain(|&value| {
                context.get(variable).contains(value)
                    && !self.supports(variable, value, context.domains())
            });
            // Both directions, since a range gives up values only at its ends.
            let both_ways = unsupported.iter().chain(unsupported.iter().rev());
            let kept = both_ways.fold(context.get(variable).clone(), |kept, &v| kept.without(v));
            context.narrow(variable, kept)?;
        }
        Ok(())
    }

    fn cost(&self) -> u64 {
        (self.variables.len() as u64).pow(2).max(1)
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn is_entailed(&self, domains: &[D]) -> bool {
        !self.repeats && are_disjoint(&self.variables, domains)
    }
}
