//! Deciding a formula on a box.

use crate::eval::{Context, Frontier};
use crate::interval::{Backend, Interval};
use crate::model::{Formula, VariableId};

/// What is proved of a formula on a box.
pub enum Verdict<B: Backend> {
    /// It holds at every point.
    Holds,
    /// It holds at no point.
    Fails,
    /// A slab parts the box into decided sides.
    Parted(Box<Frontier<B>>),
    /// It fails on all of the box outside the closed box `possible`, and holds on all of it outside the closed box
    /// `doubtful`. `None` stands for the whole box.
    Open { possible: Option<Vec<Interval<B>>>, doubtful: Option<Vec<Interval<B>>> },
}

/// What deciding a box has learned; valid for every box inside that one.
#[derive(Clone)]
pub struct Knowledge<B: Backend>(std::marker::PhantomData<B>);

impl<B: Backend> Knowledge<B> {
    /// Roughly the memory held, in bytes.
    pub fn memory(&self) -> usize {
        0
    }
}

pub struct Decider<B: Backend>(std::marker::PhantomData<B>);

impl<B: Backend> Decider<B> {
    /// Boxes have one side for each of `free`, in that order.
    pub fn new(_context: &mut Context<B>, _formula: &Formula, _free: &[VariableId]) -> Self {
        Self(std::marker::PhantomData)
    }

    /// What is known before any box is decided.
    pub fn ignorance(&self) -> Knowledge<B> {
        Knowledge(std::marker::PhantomData)
    }

    /// Does a bounded amount of work. `last` says that the box will not be split again. The verdict depends on the
    /// arguments alone.
    pub fn decide(&mut self, _cell: &[Interval<B>], _knowledge: &mut Knowledge<B>, _last: bool) -> Verdict<B> {
        Verdict::Open { possible: None, doubtful: None }
    }

    /// The work done since the last call, in the units of a [`crate::budget::Budget`].
    pub fn take_work(&mut self) -> usize {
        100
    }
}
