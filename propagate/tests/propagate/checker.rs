use surebox_propagate::check::{Checker, Violation};
use surebox_propagate::domain::IntRange;
use surebox_propagate::{Context, Contractor, Discrete, Inconsistent};

/// Means `x <= 5`, and breaks its contract in one way.
#[derive(Clone)]
struct Faulty(Violation);

impl Contractor<IntRange> for Faulty {
    fn variables(&self) -> &[usize] {
        if self.0 == Violation::UndeclaredVariable {
            &[1]
        } else {
            &[0]
        }
    }

    fn contract(&mut self, context: &mut Context<'_, IntRange>) -> Result<(), Inconsistent> {
        let x = *context.get(0);
        let limit = match self.0 {
            Violation::LostSolution => 4,
            Violation::NotMonotone if x.count() < 4 => 20,
            Violation::NotIdempotent => (x.hi() - 1).max(5),
            _ => 5,
        };
        context.narrow(0, IntRange::new(0, limit)).map(drop)
    }

    fn is_monotone(&self) -> bool {
        true
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn is_entailed(&self, domains: &[IntRange]) -> bool {
        self.0 == Violation::FalseEntailment && domains[0].lo() <= 5
    }
}

#[test]
fn each_breach_of_the_contract_is_reported() {
    use Violation::*;
    let checker = || Checker::new(vec![IntRange::new(0, 20); 2]);
    for fault in [
        LostSolution,
        UndeclaredVariable,
        NotMonotone,
        NotIdempotent,
        FalseEntailment,
    ] {
        let found = checker()
            .solutions_where(|p| p[0].hi() <= 5)
            .check(&Faulty(fault));
        assert_eq!(found.unwrap_err().violation, fault);
    }
    assert_eq!(
        checker().check(&Faulty(NoSolutions)).unwrap_err().violation,
        NoSolutions
    );
}
