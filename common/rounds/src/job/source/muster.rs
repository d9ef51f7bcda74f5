//! Decides when a job's next attempt starts, and on which processors.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::members::{Member, Members};
use super::{JobError, Loss, Policy};

/// A link that keeps failing after it has opened is given up at this count.
const MAX_FAULTS_PER_LINK: usize = 4;

/// A processor's report that it cannot work with a peer.
#[derive(Clone, Debug)]
pub(super) struct LinkFault {
    pub reporter: Member,
    pub accused: Member,
    pub cause: String,
}

impl LinkFault {
    pub fn describe(&self) -> String {
        let Self { reporter, accused, cause } = self;
        let (from, to, address) = (reporter.name(), accused.name(), &accused.identity.address);
        format!("the link from {from:?} to {to:?} at {address} failed: {cause}")
    }

    fn involves(&self, name: &str) -> bool {
        self.reporter.name() == name || self.accused.name() == name
    }
}

#[derive(Default)]
pub(super) struct Muster {
    submitted: Duration,
    pub attempts: u32,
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
    retry_at: Duration,
    /// Processors barred for a link, each with the name of the link's other end.
    scapegoats: Vec<(u64, String)>,
}

type Decision<'a> = Result<Option<Vec<&'a Member>>, JobError>;

impl Muster {
    pub fn new(submitted: Duration) -> Self {
        Self { submitted, ..Self::default() }
    }

    pub fn note_linked(&mut self) {
        self.unlinked_since = None;
    }

    pub fn note_abort(&mut self, now: Duration, cause: String, fault: Option<LinkFault>) {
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

    /// The next attempt's roster, or `None` to go on waiting.
    pub fn decide<'a>(
        &mut self,
        now: Duration,
        members: &'a Members,
        policy: &Policy,
    ) -> Decision<'a> {
        let roster = match self.attempts {
            0 => self.first(now, members, policy)?,
            _ => self.again(now, members, policy)?,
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

    fn first<'a>(&self, now: Duration, members: &'a Members, policy: &Policy) -> Decision<'a> {
        let (joined, wanted) = (members.len(), policy.processors);
        let enough = policy.min_processors.is_some_and(|least| joined >= least);
        let waited = |since: Duration, timeout| now.saturating_sub(since) >= timeout;
        let short_since = members.short_since();
        let out_of_time =
            waited(self.submitted.max(short_since.unwrap_or_default()), policy.join_timeout)
                || joined + members.gone_count() >= wanted;
        let given_up_on = short_since.is_some_and(|since| waited(since, policy.rejoin_timeout));
        if joined >= wanted || enough && (out_of_time || given_up_on) {
            let mut roster = members.in_order(policy);
            if policy.one_off {
                roster.truncate(wanted);
            }
            Ok(Some(roster))
        } else if out_of_time {
            Err(JobError::NotJoined { joined, wanted, detail: members.explain_shortage(policy) })
        } else {
            Ok(None)
        }
    }

    fn again<'a>(&mut self, now: Duration, members: &'a Members, policy: &Policy) -> Decision<'a> {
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
            self.judge(now, fault, policy);
        }
        let usable = |member: &&Member| !self.barred.contains(&member.identity.incarnation);
        let back = |name: &&String| members.named(name).filter(usable).is_some();
        let (survivors, missing): (BTreeSet<_>, BTreeSet<_>) = self.roster.iter().partition(back);
        let may_return = missing.iter().any(|name| members.why_gone(name).is_none());
        if now < self.retry_at || may_return && now < self.rejoin_by {
            return Ok(None);
        }
        // Others who have joined take the empty seats.
        let mut seats = if missing.is_empty() { 0 } else { self.first_size - survivors.len() };
        let mut roster = members.in_order(policy);
        roster.retain(|member| {
            survivors.contains(&member.identity.name)
                || usable(member) && seats.checked_sub(1).map(|left| seats = left).is_some()
        });
        let needed = policy.min_processors.unwrap_or(usize::MAX).min(self.first_size);
        if roster.len() >= needed {
            return Ok(Some(roster));
        }
        let explain = |name: &String| {
            let cause = members.why_gone(name).or(self.losses.get(name));
            Loss { name: name.clone(), cause: cause.cloned().unwrap_or_default() }
        };
        let missing = missing.into_iter().map(explain).collect();
        Err(JobError::Lost { missing, left: roster.len(), needed })
    }

    /// Both ends of a failed link are alive. It is tried again at once, and again when the rejoin
    /// timeout is over; after that, one end has to go.
    fn judge(&mut self, now: Duration, fault: LinkFault, policy: &Policy) {
        self.faults.push(fault.clone());
        let (reporter, accused) = (&fault.reporter, &fault.accused);
        let same = |old: &&LinkFault| old.involves(reporter.name()) && old.involves(accused.name());
        if self.faults.iter().filter(same).count() < MAX_FAULTS_PER_LINK {
            let Some(since) = self.unlinked_since else {
                self.unlinked_since = Some(now);
                return;
            };
            self.retry_at = since.saturating_add(policy.rejoin_timeout);
            if now < self.retry_at {
                return;
            }
        }
        // One who fails with a second peer was the cause all along, so the first may come back.
        let repeats = self.scapegoats.iter().any(|(_, other)| other == reporter.name());
        let (culprit, other) = if repeats { (reporter, accused) } else { (accused, reporter) };
        for (innocent, _) in self.scapegoats.extract_if(.., |(_, other)| other == culprit.name()) {
            self.barred.remove(&innocent);
        }
        self.scapegoats.push((culprit.identity.incarnation, other.name().to_owned()));
        self.bar(culprit);
        self.losses.insert(culprit.name().to_owned(), fault.describe());
    }
}
