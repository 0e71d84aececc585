//! `--data -`: examines a monitor's rows as they arrive on standard input, and keeps none of them.

use std::io::{self, BufRead, ErrorKind, Write};

use super::arguments::Solve;
use super::console::warn;
use super::failure::Failure;
use super::input::Source;
use crate::export::decimal;
use crate::interval::Soft;
use crate::syntax::data::{self, DataError, Event, Stream};
use crate::tasks::monitor::{self, Observer};
use crate::tasks::outline::reported;
use crate::tasks::wording::counted;
use crate::{Arithmetic, Error, Options, Problem};

pub fn follow(source: &Source, problem: &Problem, options: &Options, arguments: &Solve) -> Result<(), Failure> {
    if arguments.boxes || arguments.timeout.is_some() || !arguments.output.is_empty() {
        return Err(Failure::plain(
            "`--data -` prints alarms as they come, and takes no --boxes, --output or --timeout",
        ));
    }
    let mut model = crate::solver::lower(problem, options).map_err(|error| source.failure(&error))?;
    options.apply(&mut model).map_err(|cause| source.failure(&Error::general(cause)))?;
    warn(&model.warnings);
    let states = reported(&model).iter().map(|state| model.variable(state.variable).name.clone()).collect();
    let started = match options.backend {
        #[cfg(hardware)]
        Arithmetic::Hardware => monitor::observer_of::<crate::interval::Hardware>(model),
        #[cfg(not(hardware))]
        Arithmetic::Hardware => Err(crate::solver::NO_HARDWARE.into()),
        Arithmetic::Soft => monitor::observer_of::<Soft>(model),
    };
    let (mut observer, monitor) = started.map_err(|cause| source.failure(&Error::general(cause)))?;
    let mut log = Log { json: arguments.json, states, rows: 0, alarms: 0, state: Ok(()) };
    let mut take = |log: &mut Log, event| match event {
        Event::Row(row) => {
            log.record(observer.examine(&data::enclosures(row).collect::<Vec<_>>()));
            log.show_estimate(&*observer);
        }
        Event::Warning(warning) => warn(&[warning]),
    };
    let unreadable = |cause: DataError| Failure::plain(format!("in standard input: {cause}"));

    let (mut stream, mut input) = (Stream::new(&monitor.columns()), io::stdin().lock());
    while log.state.is_ok() {
        let bytes = input.fill_buf().map_err(|cause| Failure::plain(format!("cannot read standard input: {cause}")))?;
        let length = bytes.len();
        if length == 0 {
            stream.finish(&mut |event| take(&mut log, event)).map_err(unreadable)?;
            log.conclude();
            break;
        }
        stream.push(bytes, &mut |event| take(&mut log, event)).map_err(unreadable)?;
        input.consume(length);
    }
    match log.state {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::plain(format!("cannot print: {error}"))),
        _ => Ok(()),
    }
}

struct Log {
    json: bool,
    states: Vec<String>,
    rows: usize,
    alarms: usize,
    /// The first failure to print, which ends the run.
    state: io::Result<()>,
}

impl Log {
    fn record(&mut self, verdict: Option<usize>) {
        self.rows += 1;
        let (row, Some(window)) = (self.rows, verdict) else { return };
        self.alarms += 1;
        if self.json {
            self.print(format!(r#"{{"alarm":{row},"window":{window}}}"#));
        } else {
            self.print(format!("Row {row}: a fault is proved, by the window of {window}"));
        }
    }

    fn show_estimate(&mut self, observer: &dyn Observer) {
        let (row, Some(estimate), outliers) = (self.rows, observer.estimate(), observer.new_outliers()) else { return };
        if self.json {
            let [estimate, outliers] = [serde_json::json!(estimate), serde_json::json!(outliers)];
            return self.print(format!(r#"{{"row":{row},"estimate":{estimate},"outliers":{outliers}}}"#));
        }
        let sides = self.states.iter().zip(estimate);
        let sides: Vec<_> =
            sides.map(|(name, side)| format!("{name} in {}", decimal::interval(side.lo, side.hi))).collect();
        self.print(format!("Row {row}: {}", sides.join(", ")));
        outliers.iter().for_each(|outlier| self.print(format!("Row {outlier} is proved false")));
    }

    fn conclude(&mut self) {
        let Self { rows, alarms, .. } = *self;
        if self.json {
            self.print(format!(r#"{{"rows":{rows},"alarmCount":{alarms}}}"#));
        } else {
            self.print(format!("{} in {}.", counted(alarms, "alarm"), counted(rows, "row")));
        }
    }

    /// Standard output is flushed at each line end.
    fn print(&mut self, line: String) {
        if self.state.is_ok() {
            self.state = writeln!(io::stdout(), "{line}");
        }
    }
}
