//! A tube: its boxes enclose every trajectory, and some trajectories reach its inner estimates.

use super::field::Branches;
use super::flow::Flow;
use super::reader::Choice;
use super::step::Rule;
use super::trial::Judge;
use crate::check::audit::have_sides;
use crate::check::boxes::{Sides, halves, is_within, meet, show};
use crate::check::report::{Fault, Report, require};
use crate::interval::{Backend, Interval};

/// How many trajectories are tried from each anchor beyond the corners: before the proof, and in all if that fails.
const TRIALS: [usize; 2] = [3, 60];
/// A box of sources is split at most this often for each source, and the time of a slice this often.
const SPLITS_PER_SOURCE: usize = 30;
const TIME_SPLITS: usize = 6;
/// Into how many parts the time is cut, for the claim on the extent.
const EXTENT_PARTS: usize = 128;
/// The most trajectories in one climb towards an inner estimate.
const CLIMB_STEPS: usize = 40;
/// A trial that is not proved to count is moved towards the middle by these shares of the way.
const RETREATS: [f64; 4] = [0.0, 1e-15, 1e-12, 1e-6];

/// For each state, a level that some trajectory is at or below, and one that some is at or above.
type Spread = Vec<[f64; 2]>;

pub struct Tube<B: Backend> {
    pub reached: f64,
    pub is_complete: bool,
    /// The states at that time, or `None` if no trajectory counts.
    pub last: Option<Sides<B>>,
    /// The states at all times up to then, if that is claimed.
    pub extent: Option<Sides<B>>,
    pub slices: Option<Vec<(Interval<B>, Sides<B>)>>,
    pub spread: Option<Spread>,
    pub inner: Option<Vec<(Interval<B>, Spread)>>,
    pub switches: Sides<B>,
}

/// Every trajectory lies in the box during the times.
struct Enclosure<B: Backend> {
    field: &'static str,
    times: Interval<B>,
    sides: Sides<B>,
}

/// At the time, `sign * state` is at least `sign * level` on some trajectory.
struct Level<B: Backend> {
    field: &'static str,
    time: f64,
    state: usize,
    sign: f64,
    level: f64,
    /// The trial that has come closest, and by how much it fell short.
    closest: Option<(f64, Sides<B>, Choice<B>)>,
}

struct Case<'j, 'a, 'r, B: Backend> {
    judge: &'j mut Judge<'a, 'r, B>,
    tube: &'j Tube<B>,
    enclosures: Vec<Enclosure<B>>,
    /// Those that no trial has reached yet.
    levels: Vec<Level<B>>,
    /// An inner estimate that lies outside the tube. A trajectory outside it is the more telling fault.
    contradiction: Option<String>,
}

pub fn check<B: Backend>(judge: &mut Judge<B>, tube: &Tube<B>, report: &mut Report) -> Result<(), Fault> {
    let (reader, meter) = (judge.reader, judge.reader.theory.meter);
    let mut case = Case::new(judge, tube)?;
    let anchors: Vec<_> =
        (0..reader.anchors.len()).filter(|&at| reader.anchors[at].is_bounded() || reader.anchors.len() == 1).collect();
    let share = |parts: usize| meter.remaining() / parts as u64;
    for &anchor in &anchors {
        meter.within(share(5 * anchors.len()), || case.test(anchor, [0, TRIALS[0]]))?;
    }
    case.contradiction.take().map_or(Ok(()), |claim| Err(Fault(claim)))?;
    meter.within(share(3), || case.climb())?;

    let mut open = vec!["final", "switches"];
    open.extend(tube.slices.as_ref().map(|_| "slices"));
    open.extend(tube.extent.as_ref().map(|_| "extent"));
    let claimed = open.clone();
    // A later anchor is tried first, since an observation bounds the trajectories more tightly than their starts do.
    for (left, &anchor) in anchors.iter().enumerate().rev() {
        open = meter.within(share(left + 1) / 10 * 8, || case.prove(anchor, open))?;
    }
    if !open.is_empty() || !case.levels.is_empty() {
        for (left, &anchor) in anchors.iter().enumerate().rev() {
            meter.within(share(left + 1), || case.test(anchor, TRIALS))?;
        }
    }
    for field in claimed {
        let claim = match (field, &tube.last) {
            ("final", None) => "no trajectory fits".into(),
            ("final", Some(last)) => format!("at {:?} every trajectory lies in {}", tube.reached, show(last)),
            ("extent", _) => "the extent encloses every trajectory at every time".into(),
            ("slices", _) => "each slice encloses every trajectory during its time".into(),
            _ => "the switches cover every change of branch".into(),
        };
        report.record(field, !open.contains(&field), claim);
    }
    for (field, is_claimed) in [("spread", tube.spread.is_some()), ("inner", tube.inner.is_some())] {
        if is_claimed {
            let is_proved = case.levels.iter().all(|level| level.field != field);
            report.record(field, is_proved, format!("trajectories reach the ends of `{field}`"));
        }
    }
    Ok(())
}

impl<'j, 'a, 'r, B: Backend> Case<'j, 'a, 'r, B> {
    fn new(judge: &'j mut Judge<'a, 'r, B>, tube: &'j Tube<B>) -> Result<Self, Fault> {
        let (reader, reached) = (judge.reader, tube.reached);
        let (states, end) = (reader.dynamics.states.len(), Interval::point(reached));
        let is_time = |time: f64| reader.span().contains(time) && (!reader.dynamics.discrete || time == time.floor());
        require(is_time(reached), || format!("{reached:?} is a time of the problem"))?;
        let is_whole = !tube.is_complete || tube.last.is_none() || reached >= reader.ends[1].lo();
        require(is_whole, || format!("the tube is complete at {reached:?}"))?;
        let slices = tube.slices.as_deref().unwrap_or_default();
        have_sides(slices.iter().map(|slice| &slice.1).chain(&tube.last).chain(&tube.extent), states)?;

        let last = tube.last.clone().unwrap_or(vec![Interval::EMPTY; states]);
        let mut enclosures = vec![Enclosure { field: "final", times: end, sides: last }];
        for (times, sides) in slices {
            let times = times.intersect(reader.span());
            require(!times.is_empty(), || "each slice is of a time of the problem".into())?;
            enclosures.push(Enclosure { field: "slices", times, sides: sides.clone() });
        }
        if tube.last.is_some() && !slices.is_empty() {
            let gap = f64::from(reader.dynamics.discrete);
            let extend = |covered: f64, (times, _): &(Interval<B>, _)| {
                if times.lo() <= covered + gap { covered.max(times.hi()) } else { covered }
            };
            let covered = slices.iter().fold(reader.ends[0].hi() - gap, extend);
            require(covered >= reached, || format!("the slices cover the time up to {reached:?}"))?;
        }
        let (mut levels, mut contradiction) = (Vec::new(), None);
        let inner = tube.inner.iter().flatten().map(|(time, ends)| ("inner", *time, ends));
        for (field, time, ends) in tube.spread.iter().map(|ends| ("spread", end, ends)).chain(inner) {
            let claim = || format!("at {:?} trajectories reach the ends of {ends:?}", time.lo());
            let can_be = |outer: &Enclosure<B>| {
                let is_inside = |(side, [lo, hi]): (&Interval<B>, &[f64; 2])| side.lo() <= *lo && *hi <= side.hi();
                !outer.times.contains(time.lo()) || outer.sides.iter().zip(ends).all(is_inside)
            };
            require(ends.len() == states, || "each box has a side for each variable".into())?;
            require(tube.last.is_some(), || "some trajectory fits".into())?;
            require(time.is_point() && is_time(time.lo()), claim)?;
            let nearest = enclosures[1..].partition_point(|slice| slice.times.hi() < time.lo()) + 1;
            if !(can_be(&enclosures[0]) && enclosures.get(nearest).is_none_or(can_be)) {
                contradiction.get_or_insert_with(claim);
            }
            for (state, ends) in ends.iter().enumerate() {
                let level = |(sign, level)| Level { field, time: time.lo(), state, sign, level, closest: None };
                levels.extend([(-1.0, ends[0]), (1.0, ends[1])].map(level));
            }
        }
        // In parts, so that trials look at many times, and a proof can halve each part.
        let (first, parts) = (reader.span().lo(), if reader.dynamics.discrete { 1 } else { EXTENT_PARTS });
        let edge =
            |part: usize| if part == parts { reached } else { first + (reached - first) * part as f64 / parts as f64 };
        for sides in tube.extent.iter().filter(|_| first <= reached) {
            let times = (0..parts).map(|part| Interval::new(edge(part).min(reached), edge(part + 1).min(reached)));
            enclosures.extend(times.map(|times| Enclosure { field: "extent", times, sides: sides.clone() }));
        }
        Ok(Self { judge, tube, enclosures, levels, contradiction })
    }

    /// Tries the trials from `first` to `last`, counted after the corners. The corners go with the very first.
    fn test(&mut self, anchor: usize, [first, last]: [usize; 2]) -> Result<(), Fault> {
        let reader = self.judge.reader;
        reader.choose(Choice { anchor, ..Choice::default() });
        let is_single =
            reader.anchor().sources.is_empty() && reader.dynamics.inputs.is_empty() && !reader.has_branches();
        let corners = self.judge.corners();
        for round in if first == 0 { 0 } else { corners + first }..corners + if is_single { 0 } else { last } {
            let mut sides = reader.anchor().outer.clone();
            if reader.theory.meter.is_spent() || sides.iter().any(|side| side.is_empty()) {
                break;
            }
            if let Some(choice) = self.judge.draw(anchor, &mut sides, round) {
                self.follow(sides, &choice)?;
            }
        }
        Ok(())
    }

    /// Holds one trajectory against every claim, if it or one nearby is proved to count. The reader has made the choice.
    fn follow(&mut self, mut sides: Sides<B>, choice: &Choice<B>) -> Result<(), Fault> {
        let reader = self.judge.reader;
        let is_admitted = RETREATS.iter().any(|share| {
            for &source in reader.anchor().sources.iter().filter(|&&source| !reader.theory.is_integer(source)) {
                let (now, middle) = (sides[source.index()].mid(), reader.anchor().outer[source.index()].mid());
                sides[source.index()] = Interval::point(now + share * (middle - now));
            }
            self.judge.admits(&sides)
        });
        let Self { enclosures, levels, tube, .. } = self;
        let examine = |flow: &mut Flow<B>| {
            let (first, end) = (reader.span().lo(), tube.reached);
            let is_whole = flow.reach(Interval::new(first, end));
            // A trajectory that leaves the domain of its equations may not count.
            if !flow.reach(Interval::point(first)) || !is_whole && flow.is_blocked || flow.lasts_until < end {
                return None;
            }
            let mut latest = (f64::NAN, None);
            for Enclosure { times, sides, .. } in enclosures.iter() {
                for time in [times.lo(), times.mid(), times.hi()] {
                    if latest.0 != time {
                        latest = (time, state_at(flow, reader.ends, time));
                    }
                    let Some(state) = latest.1.as_ref().filter(|state| !meet(state, sides)) else { continue };
                    let claim = format!("during {} every trajectory lies in {}", show(&[*times]), show(sides));
                    let claim = if sides[0].is_empty() { "no trajectory fits".into() } else { claim };
                    return Some((claim, format!("is in {} at {time:?}", show(state))));
                }
            }
            if let Some(times) = certain_switches(flow)
                .find(|&times| times.hi() <= end && !tube.switches.iter().any(|&own| meet(&[own], &[times])))
            {
                return Some((
                    "the switches cover every jump, and every change of branch".into(),
                    format!("changes it during {}", show(&[times])),
                ));
            }
            levels.retain_mut(|level| {
                if latest.0 != level.time {
                    latest = (level.time, state_at(flow, reader.ends, level.time));
                }
                let Some(state) = &latest.1 else { return true };
                let shortfall = level.shortfall(state);
                if level.closest.as_ref().is_none_or(|closest| shortfall < closest.0) {
                    level.closest = Some((shortfall, sides.clone(), choice.clone()));
                }
                shortfall > 0.0
            });
            None
        };
        match is_admitted.then(|| reader.with_flow(&sides, examine)).flatten().flatten() {
            Some((claim, deed)) => Err(Fault(format!("{claim}. Yet {} {deed}", self.judge.describe(&sides, choice)))),
            None => Ok(()),
        }
    }

    /// Seeks a trajectory for each level that is left. Each source moves up its slope, by steps that halve where that turns.
    fn climb(&mut self) -> Result<(), Fault> {
        let (reader, mut given_up) = (self.judge.reader, Vec::new());
        while let Some(level) = self.levels.iter().find(|level| !given_up.contains(&level.field)) {
            let (count, field) = (self.levels.len(), level.field);
            if let Some((mut least, mut best, choice)) = level.closest.clone() {
                reader.choose(choice.clone());
                let (sources, mut sides) = (&reader.anchor().sources, best.clone());
                let ranges: Sides<B> = sources.iter().map(|&source| self.judge.usable(source, &sides)).collect();
                let mut strides: Vec<f64> = ranges.iter().map(|range| range.width() / 8.0).collect();
                for _ in 0..CLIMB_STEPS {
                    let look = |flow: &mut Flow<B>| {
                        flow.reach(Interval::point(level.time)).then(|| Some(flow.image(level.time)?.1))?
                    };
                    let Some(image) = reader.with_flow(&sides, look).flatten() else { break };
                    let (shortfall, before) = (level.shortfall(&image.hull), sides.clone());
                    if shortfall < least && self.judge.admits(&sides) {
                        (least, best) = (shortfall, sides.clone());
                    }
                    for (j, source) in sources.iter().enumerate().filter(|&(_, &own)| !reader.theory.is_integer(own)) {
                        if strides[j] * image.slopes[level.state][j].mid() * level.sign < 0.0 {
                            strides[j] *= -0.5;
                        }
                        let next = sides[source.index()].mid() + strides[j];
                        sides[source.index()] = Interval::point(next.max(ranges[j].lo()).min(ranges[j].hi()));
                    }
                    if sides == before || least <= 0.0 && shortfall > least {
                        break;
                    }
                }
                self.follow(best, &choice)?;
            }
            if self.levels.len() == count || reader.theory.meter.is_spent() {
                given_up.push(field);
            }
        }
        Ok(())
    }

    /// Splits the sources until each box meets each claim, or has no trajectory that counts. Gives the fields left open.
    fn prove(&mut self, anchor: usize, fields: Vec<&'static str>) -> Result<Vec<&'static str>, Fault> {
        let (reader, all) = (self.judge.reader, Choice { anchor, ..Choice::default() });
        reader.choose(all.clone());
        // The number after those of the enclosures stands for the switches.
        let switches = self.enclosures.len();
        let field_of: Vec<_> = self.enclosures.iter().map(|own| own.field).chain(["switches"]).collect();
        let claims: Vec<usize> = (0..=switches).filter(|&claim| fields.contains(&field_of[claim])).collect();
        let has_kinks = reader.has_kinks();
        let (mut pending, mut open) = (vec![(reader.anchor().outer.clone(), claims, 0)], Vec::new());
        while let Some((sides, mut claims, depth)) = pending.pop() {
            claims.retain(|&claim| !open.contains(&field_of[claim]));
            let is_empty = reader.anchor().sources.iter().any(|source| sides[source.index()].is_empty());
            if claims.is_empty() || is_empty || self.judge.excludes(&sides) {
                continue;
            }
            let whole = Interval::new(reader.span().lo(), self.tube.reached);
            let is_met = |flow: &mut Flow<B>, claim: usize| match self.enclosures.get(claim) {
                // Where a recurrence has ended, any box at all would enclose it.
                Some(Enclosure { times, sides, .. }) => {
                    flow.reach(*times) && times.hi() < flow.ended_by && encloses(flow, *times, sides, TIME_SPLITS)
                }
                None if !has_kinks && !reader.has_branches() => {
                    let is_listed = |moment: Interval<B>| self.tube.switches.iter().any(|&own| moment.is_subset(own));
                    reader.dynamics.jumps.is_empty()
                        || flow.reach(whole) && jump_times(flow).all(|own| own.lo() > whole.hi() || is_listed(own))
                }
                None => flow.reach(whole) && covers_switches(flow, whole, &self.tube.switches, has_kinks),
            };
            if reader.with_flow(&sides, |flow| claims.retain(|&claim| !is_met(flow, claim))).is_none()
                || claims.is_empty()
            {
                continue;
            }
            let times = claims.iter().map(|&claim| self.enclosures.get(claim).map_or(whole, |own| own.times));
            let times = times.fold(Interval::EMPTY, Interval::hull);
            let may_split =
                depth < SPLITS_PER_SOURCE * reader.anchor().sources.len() && !reader.theory.meter.is_spent();
            if let Some(parts) = may_split.then(|| self.split(&sides, times)).flatten() {
                pending.extend(parts.map(|part| (part, claims.clone(), depth + 1)));
                continue;
            }
            open.extend(claims.iter().map(|&claim| field_of[claim]));
            open.dedup();
            // A false claim leaves the proof stuck at a trajectory that breaks it.
            if reader.dynamics.inputs.is_empty() {
                self.follow(sides.iter().map(|side| Interval::point(side.mid())).collect(), &all)?;
            }
        }
        Ok(open)
    }

    /// Halves the source whose half has the least errors. A source that has long been passed over gets its turn too.
    fn split(&self, sides: &[Interval<B>], times: Interval<B>) -> Option<[Sides<B>; 2]> {
        let (reader, anchor) = (self.judge.reader, self.judge.reader.anchor());
        let errors = |flow: &mut Flow<B>| {
            let is_reached = flow.reach(times);
            let sets = flow.runs.iter().flat_map(|run| run.steps.last().map(|_| &run.set));
            let widths = sets
                .flat_map(|set| set.errors.iter().zip(&set.hull))
                .map(|(error, side)| error.width() + 1e-6 * side.width());
            if is_reached { widths.sum::<f64>().clamp(1e-100, 1e100) } else { 1e100 }
        };
        let options = anchor.sources.iter().filter_map(|&source| {
            let parts = halves(sides[source.index()], reader.theory.is_integer(source))?;
            let parts = parts.map(|part| [&sides[..source.index()], &[part], &sides[source.index() + 1..]].concat());
            let share = sides[source.index()].width() / anchor.outer[source.index()].width();
            let error = reader.with_flow(&parts[1], errors).unwrap_or(0.0);
            Some((error / share.sqrt().sqrt().sqrt(), parts))
        });
        options.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, parts)| parts)
    }
}

impl<B: Backend> Level<B> {
    /// At most zero if a trajectory in this box reaches the level.
    fn shortfall(&self, state: &[Interval<B>]) -> f64 {
        let reached = (state[self.state] * self.sign).lo();
        if self.sign * self.level <= reached { 0.0 } else { self.sign * self.level - reached }
    }
}

/// Encloses the state of a trajectory that is proved to exist at the time. One that is rounded from an end of the time's
/// range stands for that end.
fn state_at<B: Backend>(flow: &mut Flow<B>, ends: [Interval<B>; 2], time: f64) -> Option<Sides<B>> {
    let times = ends.into_iter().find(|end| end.contains(time)).unwrap_or(Interval::point(time));
    let state = flow.reach(times).then(|| flow.during(times))?;
    (times.hi() <= flow.lasts_until && !state[0].is_empty()).then_some(state)
}

fn encloses<B: Backend>(flow: &mut Flow<B>, times: Interval<B>, sides: &[Interval<B>], splits: usize) -> bool {
    let mut is_inside = |times| is_within(&flow.during(times), sides);
    if is_inside(times) {
        return true;
    }
    let parts = times.bisect().filter(|_| splits > 0 && is_inside(Interval::point(times.mid())));
    parts.is_some_and(|(early, late)| {
        encloses(flow, early, sides, splits - 1) && encloses(flow, late, sides, splits - 1)
    })
}

/// The steps in the order of time, each with the times for which it stands and its branches.
fn history<'f, B: Backend>(flow: &'f Flow<B>) -> impl Iterator<Item = (Interval<B>, Option<&'f Branches>)> {
    let steps = flow.runs[1].steps.iter().rev().chain(&flow.runs[0].steps);
    steps.map(|step| (if flow.field.dynamics.discrete { step.start } else { step.times() }, step.branches.as_ref()))
}

/// Ranges of time during each of which every trajectory changes its branch, or jumps.
fn certain_switches<B: Backend>(flow: &Flow<B>) -> impl Iterator<Item = Interval<B>> {
    let known = || history(flow).filter_map(|(times, branches)| Some((times, branches?)));
    let changes = known().zip(known().skip(1)).filter(|(before, after)| before.1 != after.1);
    let skip = f64::from(flow.field.dynamics.discrete);
    changes
        .map(move |(before, after)| Interval::point(before.0.hi() + skip).hull(Interval::point(after.0.lo())))
        .chain(jump_times(flow))
}

fn jump_times<B: Backend>(flow: &Flow<B>) -> impl Iterator<Item = Interval<B>> {
    flow.runs[0]
        .steps
        .iter()
        .filter_map(|step| if let Rule::Jump { moment, .. } = step.rule { Some(moment) } else { None })
}

fn covers_switches<B: Backend>(flow: &Flow<B>, whole: Interval<B>, switches: &[Interval<B>], has_kinks: bool) -> bool {
    let is_listed = |times: Interval<B>| {
        times.intersect(whole).is_empty() || switches.iter().any(|&own| times.intersect(whole).is_subset(own))
    };
    let steady = |(before, after): ((_, Option<&Branches>), (Interval<B>, _))| {
        let edge = if flow.field.dynamics.discrete { after.0 } else { after.0.intersect(before.0) };
        before.1.is_some() && before.1 == after.1 || is_listed(edge)
    };
    let is_even =
        |(times, branches): (_, Option<_>)| flow.field.dynamics.discrete || branches.is_some() || is_listed(times);
    // A series is taken only where the field is smooth, so any other step may cross a kink.
    let mut rough = flow.runs.iter().flat_map(|run| &run.steps).filter(|step| !matches!(step.rule, Rule::Taylor(_)));
    (!has_kinks || rough.all(|step| is_listed(step.times())))
        && history(flow).all(is_even)
        && history(flow).zip(history(flow).skip(1)).all(steady)
}
