//! How a task is run: its engine, its limits, and who follows or cancels it.

use std::process::{Command, Output};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::backend::launch::{Pages, Standby};
use crate::backend::parallel::Cores;
use crate::backend::{Budget, Context, Event, Listener, Monitor, Solver, Solvers, subprocess};
use crate::engines::finite::ClosureMethod;
use crate::engines::infinite::{Method, Shape};
use crate::engines::local::Instantiation;
use crate::engines::portfolio::{Engine, Settings};
use crate::engines::{esmt, schema};
use crate::kernel::Certification;
use crate::logic;
use crate::tasks::error::Error;
use crate::text::write::Control;

/// Cancels runs from any thread. Cancelling one clone cancels them all.
///
/// ```
/// use lore::{Canceller, Format, Limit, Options, Problem};
///
/// let cubes = "const x, y, z: Int  goal x > 0 and y > 0 and x*x*x + y*y*y = z*z*z";
/// let (problem, canceller) = (Problem::parse(cubes, Format::Lore)?, Canceller::default());
/// let options = Options::default().cancelled_by(&canceller);
/// std::thread::spawn(move || canceller.cancel());
/// assert_eq!(problem.check(&options)?.limit(), Some(Limit::Cancelled));
/// # Ok::<(), lore::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(super) Budget);

impl Canceller {
    /// Ends every present and future run that has this canceller. Their solvers have been killed
    /// when it returns.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Runs another program to its end, and kills it if this is cancelled first.
    pub(crate) fn run(&self, command: &mut Command) -> std::io::Result<Output> {
        subprocess::run(command, &self.0)
    }
}

/// How to run a task. The default is every engine, no time limit, and neither model nor proof.
#[derive(Clone, Debug, Default)]
pub struct Options {
    settings: Settings,
    templates: Vec<(String, Shape)>,
    pub(super) timeout: Option<Duration>,
    pub(super) megabytes: Option<u64>,
    start: Option<Instant>,
    instances: Option<usize>,
    solver: Option<Solver>,
    cores: Cores,
    canceller: Canceller,
    standby: Standby,
    listener: Option<Listener>,
    wants_detailed_errors: bool,
}

impl Options {
    /// The limit on instances unless [`Options::max_instances`] sets another.
    pub const DEFAULT_INSTANCES: usize = Budget::DEFAULT_INSTANCES;

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Options {
        change(&mut self.settings);
        self
    }

    /// Uses this engine alone.
    pub fn engine(self, engine: Engine) -> Options {
        self.with(|settings| settings.engine = engine)
    }

    /// Uses this solver for every query.
    pub fn solver(self, solver: Solver) -> Options {
        Options { solver: Some(solver), ..self }
    }

    /// Starts Z3 now, so that it is ready once a problem has been read. The first query takes it.
    pub fn warmed_up(self) -> Options {
        Options { standby: Standby::of(&Solvers::discover(self.solver), Pages::Huge), ..self }
    }

    /// Gives up after this long.
    ///
    /// A call that gives up has ended its solvers when it returns. One of its threads may still run
    /// for a short while, until the step that it is in has finished.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Counts the timeout from `start` and not from each call, so that several calls share it.
    pub fn since(self, start: Instant) -> Options {
        Options { start: Some(start), ..self }
    }

    /// Makes several calls share the timeout. It counts from now, unless a start is already set.
    pub(super) fn since_now(self) -> Options {
        Options { start: self.start.or_else(|| Some(Instant::now())), ..self }
    }

    /// Gives up once the whole process and its solvers hold this many megabytes. It needs Linux.
    ///
    /// The memory of other runs in the same process counts too. Runs that must not affect each other
    /// need a process each.
    pub fn memory(self, megabytes: u64) -> Options {
        Options { megabytes: Some(megabytes), ..self }
    }

    /// Gives up after this many instances.
    pub fn max_instances(self, count: usize) -> Options {
        Options { instances: Some(count), ..self }
    }

    /// Gives up once `canceller` says so.
    pub fn cancelled_by(self, canceller: &Canceller) -> Options {
        Options { canceller: canceller.clone(), ..self }
    }

    /// Tells `listener` of progress and of warnings.
    ///
    /// ```
    /// use lore::{Event, Format, Options, Problem};
    ///
    /// let (sender, events) = std::sync::mpsc::channel();
    /// let options = Options::default().on_event(move |event| drop(sender.send(event)));
    /// Problem::parse("const x: Int  goal x > 0", Format::Lore)?.check(&options)?;
    /// assert!(events.try_iter().any(|event| matches!(event, Event::Activity(_))));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn on_event(self, listener: impl Fn(Event) + Send + Sync + 'static) -> Options {
        Options { listener: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Makes the tasks that take these options fail with [`Error::Located`] and
    /// [`Error::SolverFailed`], whose parts can be read, in place of errors that are only text.
    ///
    /// ```
    /// use lore::{Error, Format, Options, Problem};
    ///
    /// let (text, options) = ("const x: Int\ngoal x > why", Options::default().with_detailed_errors());
    /// let Err(Error::Located(error)) = Problem::parse_with(text, Format::Lore, &options) else { panic!() };
    /// assert_eq!((error.line, error.column, &text[error.span]), (2, 10, "why"));
    /// ```
    pub fn with_detailed_errors(self) -> Options {
        Options { wants_detailed_errors: true, ..self }
    }

    /// Asks for a model with `sat`.
    pub fn with_model(self) -> Options {
        self.with(|settings| settings.demands.model = true)
    }

    /// Asks for a short proof with `unsat`.
    pub fn with_proof(self) -> Options {
        self.with(|settings| settings.demands.proof = true)
    }

    /// Asks for the assertions and instances that an `unsat` of the local engine uses.
    pub fn with_core(self) -> Options {
        self.with(|settings| {
            settings.local.wants_core = true;
            settings.demands.core = true;
        })
    }

    /// Lets the check of a model or a proof use all the remaining time.
    pub fn patient(self) -> Options {
        self.with(|settings| settings.demands.is_patient = true)
    }

    /// Accepts only an answer with a checked model or a proof. [`Replay`](crate::Replay) tells how
    /// far that proof was replayed.
    pub fn certified(self) -> Options {
        self.with(|settings| {
            let certification = &mut settings.demands.certification;
            *certification = Certification::Basic.max(*certification);
        })
    }

    /// Like [`Options::certified`], but a proof counts only if it is [ground](crate::Replay::Ground),
    /// and if two different solvers have confirmed each of its lemmas.
    pub fn strictly_certified(self) -> Options {
        self.with(|settings| settings.demands.certification = Certification::Strict)
    }

    /// Trusts that the axioms are local. If they are not, `sat` may be wrong.
    pub fn assume_local(self) -> Options {
        self.with(|settings| {
            settings.local.assume_local = true;
            settings.demands.assumes_locality = true;
        })
    }

    /// Sets when the local engine adds instances.
    pub fn instantiation(self, when: Instantiation) -> Options {
        self.with(|settings| settings.local.instantiation = when)
    }

    /// Sets how the ESMT engine looks for a contract.
    pub fn contract_search(self, search: esmt::Search) -> Options {
        self.with(|settings| settings.contracts = search)
    }

    /// Sets how the finite engine encodes closures.
    pub fn closure_method(self, method: ClosureMethod) -> Options {
        self.with(|settings| settings.finite.closure = Some(method))
    }

    /// Keeps the finite engine from breaking symmetries.
    pub fn keep_symmetries(self) -> Options {
        self.with(|settings| settings.finite.keeps_symmetries = true)
    }

    /// Fixes the nodes that the infinite engine gives the declared sort of this name.
    pub fn template(mut self, sort: &str, nodes: Shape) -> Options {
        self.templates.push((sort.to_owned(), nodes));
        self
    }

    /// Sets how the infinite engine fills in a template.
    pub fn template_search(self, method: Method) -> Options {
        self.with(|settings| settings.infinite.method = method)
    }

    /// Sets how the schema engine decides a regular schema.
    pub fn schema_procedure(self, procedure: schema::Procedure) -> Options {
        self.with(|settings| settings.procedure = procedure)
    }

    /// The settings of the engines, with the names in templates resolved as sorts of `problem`.
    pub(super) fn settings(&self, problem: &logic::Problem) -> Result<Settings, Error> {
        let mut settings = self.settings.clone();
        for (name, shape) in &self.templates {
            let unknown = || {
                Error::Usage(format!(
                    "{} names `{name}`, which is not a declared sort",
                    Control::Template
                ))
            };
            settings.infinite.shapes.insert(problem.sort_named(name).ok_or_else(unknown)?, *shape);
        }
        Ok(settings)
    }

    /// Uses only a fair share of the cores, since this is one of `runs` that go on side by side.
    pub(crate) fn one_of(self, runs: usize) -> Options {
        Options { cores: self.cores.divided_among(runs), ..self }
    }

    /// The settings of the engines without the templates, which need a problem.
    pub(super) fn settings_for_any(&self) -> Settings {
        self.settings.clone()
    }

    /// Starts a run that lasts at most `time`.
    pub(super) fn begin(&self, time: Option<Duration>) -> Running {
        let (start, instances) = (
            self.start.unwrap_or_else(Instant::now),
            self.instances.unwrap_or(Options::DEFAULT_INSTANCES),
        );
        Running(Context {
            solvers: Arc::new(Solvers::discover(self.solver)),
            standby: self.standby.clone(),
            budget: self.canceller.0.allot(start, time, instances),
            cores: self.cores,
            monitor: Arc::new(Monitor::new(self.listener.clone())),
            objections: Default::default(),
        })
    }

    /// Runs a task that watches its budget itself, and returns what it has when a limit is reached.
    pub(super) fn run<T>(
        &self,
        task: impl FnOnce(&Context) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let running = self.begin(self.timeout);
        if let Some(megabytes) = self.megabytes {
            running.0.budget.watch_memory(megabytes);
        }
        let result = task(&running.0);
        if self.wants_detailed_errors { result } else { result.map_err(Error::plain) }
    }

    /// Runs a task on a thread of its own, and stops waiting for it when a limit is reached.
    pub(super) fn run_in_time<T: Send + 'static>(
        &self,
        task: impl FnOnce(&Context) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.run(|context| context.detached(move |context| Ok(task(context)))?)
    }

    /// Computes a value that needs no solver, and gives up when a limit is reached.
    pub(crate) fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        self.run_in_time(|_| Ok(work()))
    }
}

/// The context of a run. Dropping it ends the run's solvers.
pub(super) struct Running(pub Context);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.budget.cancel();
    }
}
