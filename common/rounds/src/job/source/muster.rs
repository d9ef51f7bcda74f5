//! Decides when a job's next attempt starts, and on which processors.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::members::{Member, Members};
use super::order::{Job, Knapsacks, Policy};
use super::report::{JobError, Loss, Shortfall};
use super::setback::LinkFault;

/// A link that keeps failing after it has opened is given up at this count.
const MAX_FAULTS_PER_LINK: usize = 4;

#[derive(Default)]
pub(super) struct Muster {
    submitted: Duration,
    pub attempts: u32,
    /// Settled by the first attempt.
    pub on_workers: bool,
    /// The owners that there should have been when it began.
    expected: usize,
    /// The latest roster, which the job would like back.
    roster: Vec<String>,
    first_size: usize,
    ever_seated: BTreeSet<String>,
    /// When and why the latest attempt was given up.
    aborted: (Duration, String),
    /// Who of the roster was lost since, and why.
    losses: BTreeMap<String, String>,
    rejoin_by: Duration,
    /// Incarnations that this job will not work with again.
    barred: BTreeSet<u64>,
    /// A report that no loss has explained so far.
    open_fault: Option<LinkFault>,
    faults: Vec<LinkFault>,
    /// Since when no attempt has opened all its links.
    unlinked_since: Option<Duration>,
    has_linked: bool,
    retry_at: Duration,
    /// Processors barred for a link, each with the name of the link's other end.
    scapegoats: Vec<(u64, String)>,
    /// How many of them were barred before any attempt had opened all its links.
    unreachable: usize,
}

type Decision = Result<Option<Vec<Member>>, JobError>;

impl Muster {
    pub fn new(submitted: Duration) -> Self {
        Self { submitted, ..Self::default() }
    }

    pub fn note_abort(
        &mut self,
        now: Duration,
        was_linked: bool,
        cause: String,
        fault: Option<LinkFault>,
    ) {
        if was_linked {
            (self.unlinked_since, self.has_linked) = (None, true);
        }
        self.aborted = (now, cause);
        self.open_fault = fault;
    }

    pub fn note_loss(&mut self, now: Duration, loss: &Loss, policy: &Policy) {
        if !self.roster.contains(&loss.name) {
            return;
        }
        if self.open_fault.take_if(|fault| fault.involves(&loss.name)).is_some() {
            self.aborted.1 = loss.to_string();
        }
        // Only a first loss extends the wait, or a processor that comes and goes would for ever.
        if self.losses.insert(loss.name.clone(), loss.cause.clone()).is_none() {
            self.rejoin_by = now.saturating_add(policy.rejoin_timeout);
        }
    }

    pub fn bar(&mut self, member: &Member) {
        self.barred.insert(member.identity.incarnation);
    }

    pub fn lost_for_good(&self) -> Vec<String> {
        let roster: BTreeSet<_> = self.roster.iter().collect();
        self.ever_seated.iter().filter(|name| !roster.contains(name)).cloned().collect()
    }

    /// With those that may yet have come back.
    pub fn lost_so_far(&self, members: &Members) -> Vec<String> {
        let is_lost = |name: &&String| !self.roster.contains(name) || members.named(name).is_none();
        self.ever_seated.iter().filter(is_lost).cloned().collect()
    }

    /// The job goes on without this worker.
    pub fn release(&mut self, name: &str) {
        self.roster.retain(|other| other != name);
    }

    /// Owners that the job never had. Those that it lost are named.
    pub fn shortfall(&self) -> Option<Shortfall> {
        (self.first_size < self.expected)
            .then_some(Shortfall { processors: self.roster.len(), expected: self.expected })
    }

    /// The next attempt's roster, or `None` to go on waiting. `deadline` is the job's.
    pub fn decide(
        &mut self,
        now: Duration,
        (job, deadline): (&Job, Option<Duration>),
        members: &mut Members,
        policy: &Policy,
    ) -> Decision {
        let roster = match self.attempts {
            0 => self.first(now, job, members, policy)?,
            _ => self.again(now, (job, deadline), members, policy)?,
        };
        if let Some(roster) = &roster {
            self.attempts += 1;
            self.first_size = self.first_size.max(roster.len());
            self.roster = roster.iter().map(|member| member.name().to_owned()).collect();
            self.ever_seated.extend(self.roster.iter().cloned());
            self.losses.clear();
        }
        Ok(roster)
    }

    fn first(&mut self, now: Duration, job: &Job, members: &Members, policy: &Policy) -> Decision {
        let (joined, wanted, census) = (members.len(), policy.processors, &members.census);
        let awaits_owners = census.awaits_owners(now, policy.rejoin_timeout);
        self.on_workers = match job.knapsacks {
            Knapsacks::Owned => false,
            Knapsacks::Brought(_) => true,
            Knapsacks::Offered(_) => {
                joined > 0
                    && members.owners() == 0
                    && job.expect_knapsacks.is_none()
                    && !awaits_owners
            }
        };
        let waited = |since: Duration, timeout| now.saturating_sub(since) >= timeout;
        let (short_since, gone) = (members.short_since(), members.gone_count());
        let out_of_time =
            waited(self.submitted.max(short_since.unwrap_or_default()), policy.join_timeout)
                || gone > 0 && joined + gone >= wanted;
        let given_up_on = short_since.is_some_and(|since| waited(since, policy.rejoin_timeout));
        let is_forming = joined < wanted && !given_up_on || awaits_owners && !self.on_workers;
        if is_forming && !out_of_time {
            return Ok(None);
        }
        let (roster, expected) = self.choose(job, members, policy);
        let least = policy.min_processors.or(self.on_workers.then_some(1));
        let are_enough = joined >= wanted || least.is_some_and(|least| roster.len() >= least);
        let too_few = self.check_knapsacks(job, &roster, || members.explain_shortage(policy));
        if are_enough && !roster.is_empty() && too_few.is_ok() {
            self.expected = if self.on_workers { 0 } else { expected.max(census.remembered(now)) };
            return Ok(Some(roster.into_iter().cloned().collect()));
        }
        if joined >= wanted && roster.is_empty() {
            let may_come = members.has_seen(self.on_workers)
                || job.patient
                || too_few.is_err()
                || !policy.one_off && census.is_forming(now);
            if out_of_time || !may_come {
                return too_few.and(Err(unsuited(self.on_workers)));
            }
        } else if out_of_time && (joined >= wanted || !job.patient) {
            too_few?;
            let detail = members.explain_shortage(policy);
            return Err(JobError::NotJoined { joined, wanted, detail });
        }
        Ok(None)
    }

    /// Those of the right kind that a first attempt takes, and how many there should be.
    fn choose<'a>(
        &self,
        job: &Job,
        members: &'a Members,
        policy: &Policy,
    ) -> (Vec<&'a Member>, usize) {
        let mut roster = members.in_order(policy);
        roster.retain(|member| member.is_worker() == self.on_workers);
        let (all, wanted) = (roster.len(), self.wanted(members, policy));
        let suffice = |roster: &[&Member]| {
            roster.len() >= wanted && self.check_knapsacks(job, roster, String::new).is_ok()
        };
        if policy.one_off {
            roster.truncate((wanted..all).find(|&count| suffice(&roster[..count])).unwrap_or(all));
            return (roster, wanted);
        }
        let sound: Vec<_> =
            roster.iter().copied().filter(|it| members.why_aside(it).is_none()).collect();
        let is_spared = suffice(&sound) || self.on_workers && !sound.is_empty();
        (if is_spared { sound } else { roster }, all.max(wanted))
    }

    /// How many of the processors that a job waits for are of its kind, or are missing.
    fn wanted(&self, members: &Members, policy: &Policy) -> usize {
        let others = if self.on_workers { members.owners() } else { members.workers() };
        policy.processors.saturating_sub(others).max(1)
    }

    fn check_knapsacks(
        &self,
        job: &Job,
        roster: &[&Member],
        detail: impl FnOnce() -> String,
    ) -> Result<(), JobError> {
        let Some(expected) = job.expect_knapsacks.filter(|_| !self.on_workers) else {
            return Ok(());
        };
        let counts = roster.iter().map(|member| member.identity.holding.count());
        match counts.fold(0, u64::saturating_add) {
            joined if joined >= expected => Ok(()),
            joined => Err(JobError::TooFewKnapsacks { joined, expected, detail: detail() }),
        }
    }

    fn again(
        &mut self,
        now: Duration,
        (job, deadline): (&Job, Option<Duration>),
        members: &mut Members,
        policy: &Policy,
    ) -> Decision {
        // Everyone was pinged. Their answers, or their silence, tell a dead node from a cut link.
        let unsure = |name: &String| members.named(name).is_some_and(Member::owes_answer);
        let asked_for = now.saturating_sub(self.aborted.0);
        if asked_for / 2 < policy.failure_timeout && self.roster.iter().any(unsure) {
            return Ok(None);
        }
        if self.attempts >= policy.max_attempts {
            let (attempts, cause) = (self.attempts, self.aborted.1.clone());
            return Err(JobError::TooManyAttempts { attempts, cause });
        }
        if let Some(fault) = self.open_fault.take() {
            self.judge(now, fault, members, policy);
        }
        let usable = |member: &&Member| {
            member.is_worker() == self.on_workers
                && !self.barred.contains(&member.identity.incarnation)
        };
        let back = |name: &&String| members.named(name).filter(usable).is_some();
        let (survivors, missing): (BTreeSet<_>, BTreeSet<_>) = self.roster.iter().partition(back);
        let may_return = missing.iter().any(|name| members.why_gone(name).is_none());
        // Others who have joined take the empty seats.
        let is_whole = missing.is_empty() && !self.on_workers;
        let mut seats = if is_whole { 0 } else { self.first_size - survivors.len() };
        let mut roster = members.in_order(policy);
        roster.retain(|member| {
            survivors.contains(&member.identity.name)
                || usable(member) && seats.checked_sub(1).map(|left| seats = left).is_some()
        });
        let needed = self.needed(members, policy);
        let too_few = self.check_knapsacks(job, &roster, || format!(", after {}", self.aborted.1));
        let can_go_on = roster.len() >= needed && too_few.is_ok();
        // A job that can go on keeps half of its remaining time for solving.
        let halfway = deadline.map(|end| end / 2 + self.aborted.0.min(end) / 2);
        let must_go_on = can_go_on && (self.on_workers || halfway.is_some_and(|at| now >= at));
        if now < self.retry_at || may_return && now < self.rejoin_by && !must_go_on {
            return Ok(None);
        }
        if roster.len() >= needed {
            return too_few.map(|()| Some(roster.into_iter().cloned().collect()));
        }
        let explain = |name: &String| {
            let cause = members.why_gone(name).or(self.losses.get(name));
            Loss { name: name.clone(), cause: cause.cloned().unwrap_or_default() }
        };
        let missing = missing.into_iter().map(explain).collect();
        Err(JobError::Lost { missing, left: roster.len(), needed })
    }

    /// The fewest that the job goes on with.
    fn needed(&self, members: &Members, policy: &Policy) -> usize {
        let least = policy.min_processors.unwrap_or(if self.on_workers { 1 } else { usize::MAX });
        // One that could never be reached has not taken part, and is missed only if it was wanted.
        let reachable = self.first_size.saturating_sub(self.unreachable);
        least.min(self.first_size).min(reachable.max(self.wanted(members, policy)))
    }

    /// Both ends of a failed link are alive. It is tried again at once, and again when the rejoin
    /// timeout is over; after that, one end has to go. One that is spare goes without the wait.
    fn judge(&mut self, now: Duration, fault: LinkFault, members: &mut Members, policy: &Policy) {
        let is_spare = !self.has_linked && self.roster.len() > self.wanted(members, policy);
        self.faults.push(fault.clone());
        let (reporter, accused) = (&fault.reporter, &fault.accused);
        let same = |old: &&LinkFault| old.involves(reporter.name()) && old.involves(accused.name());
        if self.faults.iter().filter(same).count() < MAX_FAULTS_PER_LINK {
            let Some(since) = self.unlinked_since else {
                self.unlinked_since = Some(now);
                return;
            };
            let retry_at = since.saturating_add(policy.rejoin_timeout);
            if now < retry_at && !is_spare {
                self.retry_at = retry_at;
                return;
            }
        }
        // One who fails with a second peer was the cause all along, so the first may come back.
        let repeats = self.scapegoats.iter().any(|(_, other)| other == reporter.name());
        let (culprit, other) = if repeats { (reporter, accused) } else { (accused, reporter) };
        for (innocent, _) in self.scapegoats.extract_if(.., |(_, other)| other == culprit.name()) {
            self.barred.remove(&innocent);
            members.take_back(innocent);
        }
        self.scapegoats.push((culprit.identity.incarnation, other.name().to_owned()));
        if !self.has_linked {
            self.unreachable = self.scapegoats.len();
        }
        self.bar(culprit);
        members.set_aside(now, culprit, fault.describe());
        self.losses.insert(culprit.name().to_owned(), fault.describe());
    }
}

fn unsuited(on_workers: bool) -> JobError {
    JobError::Unsuited(String::from(if on_workers {
        "--knapsacks and --capacities cannot be used with these processors, as each brings its own \
         knapsacks; a job that brings them needs workers, started without a capacity"
    } else {
        "only workers have joined, and the job has no knapsacks for them; give --capacities \
         90,100,4x50 or --knapsacks FILE"
    }))
}
