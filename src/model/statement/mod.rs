//! The statement: the small language in which every reader ends, and by which the checker goes.
//!
//! `docs/statement.md` gives its meaning on one page.

mod basics;
mod data;
mod dynamics;
mod loops;
mod monitor;
mod node;
mod question;
mod sets;

pub use basics::{Modality, Relation, Sense, VariableId};
pub use data::{Source, Statement, Variable};
pub use dynamics::{Dynamics, Jump, Trigger};
pub use loops::{Entry, Loop, ShortDecimal};
pub use monitor::{Measure, Monitor, Outliers};
pub use node::{Formula, FormulaId, Id, Node, Optimum, Quantifier, Range, Term, TermId};
pub use question::{MOST_COSTS, Task};
pub use sets::{Distance, Set};
