//! A panic in a plugin comes back as an error: never a hang, and never a result.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use surebox_narrow::Expr;
use surebox_propagate::scheduler::Fifo;
use surebox_propagate::{Context, Contractor, Domain, Inconsistent, Scheduler};
use surebox_search::{Choice, Error, Frontier, Interval, Model, Node, Solver, Splitter, frontier};

use crate::generic::permutations;

/// Wraps a plugin, and panics at one of its calls, on whichever thread makes it.
#[derive(Clone)]
struct Faulty<T> {
    inner: T,
    calls_left: Arc<AtomicUsize>,
}

fn faulty<T>(inner: T, calls: usize) -> Faulty<T> {
    Faulty {
        inner,
        calls_left: Arc::new(calls.into()),
    }
}

impl<T> Faulty<T> {
    fn call(&self) {
        if self.calls_left.fetch_sub(1, Relaxed) == 0 {
            // Unlike `panic!`, this prints nothing.
            std::panic::resume_unwind(Box::new(String::from("the plugin is broken")));
        }
    }
}

impl<D: Domain> Contractor<D> for Faulty<()> {
    fn variables(&self) -> &[usize] {
        &[0, 1]
    }

    fn contract(&mut self, _: &mut Context<'_, D>) -> Result<(), Inconsistent> {
        self.call();
        Ok(())
    }
}

impl<D> Splitter<D> for Faulty<()> {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        self.call();
        choice.candidates[choice.depth as usize % choice.candidates.len()]
    }
}

impl<D> Frontier<D> for Faulty<Box<dyn Frontier<D>>> {
    fn push(&mut self, node: Node<D>) {
        self.inner.push(node);
    }

    fn pop(&mut self) -> Option<Node<D>> {
        self.call();
        self.inner.pop()
    }
}

impl Scheduler for Faulty<Fifo> {
    fn reset(&mut self, costs: &[u64]) {
        self.inner.reset(costs);
    }

    fn wake(&mut self, id: usize) {
        self.inner.wake(id);
    }

    fn next(&mut self) -> Option<usize> {
        self.call();
        self.inner.next()
    }
}

/// A grid of 40,000 roots, which no search ends before a plugin has been called thousands of times.
fn grid() -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::new(0.5, 630.0)));
    model.require(x.sin().equals(0));
    model.require(y.sin().equals(0));
    model.minimize(Expr::sin(&(x * y)));
    model
}

fn assert_panicked<T>(result: Result<T, Error>, case: &str) {
    assert_eq!(
        result.err(),
        Some(Error::Panic("the plugin is broken".into())),
        "{case}"
    );
}

#[test]
fn in_a_solver() {
    let model = grid();
    // The first call is on the caller's thread, and a late one on a thread of the pool.
    for (threads, calls) in [(1, 0), (1, 3000), (4, 0), (4, 3000)] {
        let solver = || Solver::new(&model).threads(threads);
        let callback = faulty((), calls);
        let solvers = [
            ("contractor", solver().contractor(faulty((), calls))),
            (
                "scheduler",
                solver().scheduler(faulty(Fifo::default(), calls)),
            ),
            ("splitter", solver().splitter(faulty((), calls))),
            (
                "frontier",
                solver().frontier(faulty(frontier::depth_first(), calls)),
            ),
            (
                "callback",
                solver().on_solution(move |_| {
                    callback.call();
                    ControlFlow::Continue(())
                }),
            ),
        ];
        for (plugin, solver) in solvers {
            assert_panicked(
                solver.solve(),
                &format!("{plugin}, {threads} threads, {calls} calls"),
            );
        }
        assert_panicked(solver().contractor(faulty((), 0)).optimize(), "optimize");
        assert_panicked(solver().contractor(faulty((), 0)).hull(), "hull");
    }
}

#[test]
fn in_a_search() {
    for (threads, calls) in [(1, 0), (4, 0), (4, 20_000)] {
        let search = || permutations(9).threads(threads);
        let callback = faulty((), calls);
        assert_panicked(search().splitter(faulty((), calls)).run(), "splitter");
        assert_panicked(
            search()
                .frontier(faulty(frontier::depth_first(), calls))
                .run(),
            "frontier",
        );
        assert_panicked(
            search().on_node(move |_, _| callback.call()).run(),
            "callback",
        );
    }
}
