//! The processors that have joined, and who may join.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::census::Census;
use super::order::Policy;
use super::report::{Loss, Notice, list};
use super::work::Output;
use crate::job::frame::{Frame, VERSION};
use crate::job::identity::Identity;
use crate::job::link::LinkId;
use crate::job::names::{check_name, natural_order};
use dmkp_model::limits::MAX_CLUSTER_KNAPSACKS;

/// After this a processor that was set aside gets another try.
const TIME_ASIDE: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub identity: Identity,
    pub link: LinkId,
    unanswered_pings: u32,
    /// The frames of its joining, which count towards its first job.
    joining_frames: u64,
}

impl Member {
    pub fn name(&self) -> &str {
        &self.identity.name
    }

    pub fn is_worker(&self) -> bool {
        self.identity.holding.is_worker()
    }

    pub fn owes_answer(&self) -> bool {
        self.unanswered_pings > 0
    }
}

#[derive(Default)]
pub(super) struct Members {
    by_link: BTreeMap<LinkId, Member>,
    by_name: BTreeMap<String, LinkId>,
    /// Those who ask for a name that is taken. Its holder may have died unnoticed, so they wait
    /// until it answers a ping or is lost.
    claims: BTreeMap<LinkId, Identity>,
    /// Processors that will not come back.
    gone: BTreeMap<String, String>,
    /// When the last loss left too few, if there had been enough.
    short_since: Option<Duration>,
    last_mishap: Option<String>,
    /// Incarnations that have failed a job, why, and until when that counts.
    aside: BTreeMap<u64, (String, Duration)>,
    pub newly_aside: Vec<Loss>,
    workers: usize,
    /// Whether an owner has ever joined, and whether a worker has.
    seen: [bool; 2],
    pub census: Census,
}

impl Members {
    pub fn len(&self) -> usize {
        self.by_link.len()
    }

    pub fn workers(&self) -> usize {
        self.workers
    }

    pub fn owners(&self) -> usize {
        self.len() - self.workers
    }

    pub fn has_seen(&self, workers: bool) -> bool {
        self.seen[usize::from(workers)]
    }

    pub fn set_aside(&mut self, now: Duration, member: &Member, cause: String) {
        self.newly_aside.push(Loss { name: member.name().to_owned(), cause: cause.clone() });
        self.aside.insert(member.identity.incarnation, (cause, now.saturating_add(TIME_ASIDE)));
    }

    pub fn take_back(&mut self, incarnation: u64) {
        self.aside.remove(&incarnation);
    }

    pub fn take_back_those_due(&mut self, now: Duration) {
        self.aside.retain(|_, (_, until)| now < *until);
    }

    pub fn why_aside(&self, member: &Member) -> Option<&String> {
        Some(&self.aside.get(&member.identity.incarnation)?.0)
    }

    /// Tells every processor how many owners there are, if that is news.
    pub fn announce_census(&mut self, now: Duration, out: &mut Output) {
        if let Some(owners) = self.census.news(now, self.owners()).map(|count| count as u32) {
            self.links().for_each(|link| out.links.send(link, Frame::Census { owners }));
        }
    }

    pub fn on(&self, link: LinkId) -> Option<&Member> {
        self.by_link.get(&link)
    }

    pub fn named(&self, name: &str) -> Option<&Member> {
        self.on(*self.by_name.get(name)?)
    }

    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        self.by_link.keys().copied()
    }

    /// In the order that numbers them.
    pub fn in_order(&self, policy: &Policy) -> Vec<&Member> {
        if let Some(names) = &policy.names {
            return names.iter().filter_map(|name| self.named(name)).collect();
        }
        let mut members: Vec<_> = self.by_link.values().collect();
        members.sort_by(|a, b| natural_order(a.name(), b.name()));
        members
    }

    pub fn short_since(&self) -> Option<Duration> {
        self.short_since
    }

    pub fn mark_gone(&mut self, Loss { name, cause }: Loss) {
        self.gone.insert(name, cause);
    }

    pub fn gone_count(&self) -> usize {
        self.gone.len()
    }

    pub fn why_gone(&self, name: &str) -> Option<&String> {
        self.gone.get(name)
    }

    /// What is known about those who are not here, to end a sentence with.
    pub fn explain_shortage(&self, policy: &Policy) -> String {
        let describe = |name: &String| match self.why_gone(name) {
            Some(cause) => format!("{name:?} ({cause})"),
            None => format!("{name:?}"),
        };
        if let Some(names) = &policy.names {
            let absent = names.iter().filter(|name| self.named(name).is_none());
            return format!("; missing: {}", list(&absent.map(describe).collect::<Vec<_>>(), ", "));
        }
        let mut detail = format!(" within {:?}", policy.join_timeout);
        let here: Vec<_> =
            self.in_order(policy).iter().map(|m| describe(&m.identity.name)).collect();
        if !here.is_empty() {
            detail += &format!(" ({})", list(&here, ", "));
        }
        self.last_mishap.iter().fold(detail, |detail, mishap| format!("{detail}; {mishap}"))
    }

    pub fn join(
        &mut self,
        now: Duration,
        link: LinkId,
        (identity, version): (Identity, &str),
        policy: &Policy,
        out: &mut Output,
    ) {
        let name = &identity.name;
        let (cause, for_good) = if let Err(invalid) = check_name(name) {
            (invalid.to_string(), true)
        } else if self.claims.contains_key(&link) {
            (format!("{name:?} asked to join twice on one link"), true)
        } else if version != VERSION {
            let releases =
                format!("{name:?} runs dmkp {version:.40}, and the source runs {VERSION}");
            (format!("{releases}; upgrade the older of processor-node and source-node"), false)
        } else if policy.names.as_ref().is_some_and(|names| !names.contains(name)) {
            (format!("{name:?} is not one of the processors that this source started"), true)
        } else if let Some(&holder) = self.by_name.get(name) {
            self.claims.insert(link, identity);
            return self.ping(holder, out);
        } else if self.len() >= MAX_CLUSTER_KNAPSACKS {
            (format!("{name:?} would pass the limit of 2,048 processors in a cluster"), false)
        } else {
            let last_owners = if policy.one_off { 0 } else { identity.last_owners as usize };
            self.admit(link, identity, policy, out);
            return self.census.note_join(
                now,
                last_owners.min(MAX_CLUSTER_KNAPSACKS),
                self.owners(),
            );
        };
        self.refuse(link, cause, for_good, out);
    }

    fn admit(&mut self, link: LinkId, identity: Identity, policy: &Policy, out: &mut Output) {
        out.links.admit(link);
        out.links.send(link, Frame::Welcome { failure_timeout: policy.failure_timeout });
        out.notices.push_back(Notice::Joined(identity.clone()));
        let joining_frames = 1 + out.links.take_control_count(link);
        self.workers += usize::from(identity.holding.is_worker());
        self.seen[usize::from(identity.holding.is_worker())] = true;
        self.by_name.insert(identity.name.clone(), link);
        self.by_link.insert(link, Member { identity, link, unanswered_pings: 0, joining_frames });
    }

    pub fn refuse(&mut self, link: LinkId, cause: String, for_good: bool, out: &mut Output) {
        self.claims.remove(&link);
        out.links.refuse(link, &cause, for_good);
        self.last_mishap = Some(format!("one was refused: {cause}"));
        out.notices.push_back(Notice::Refused(cause));
    }

    pub fn take_joining_frames(&mut self, link: LinkId) -> u64 {
        self.by_link.get_mut(&link).map_or(0, |member| std::mem::take(&mut member.joining_frames))
    }

    pub fn ping(&mut self, link: LinkId, out: &mut Output) {
        if let Some(member) = self.by_link.get_mut(&link) {
            member.unanswered_pings += 1;
            out.links.send(link, Frame::Ping);
        }
    }

    pub fn pong(&mut self, link: LinkId, out: &mut Output) -> Result<(), String> {
        let Some(member) = self.by_link.get_mut(&link).filter(|member| member.owes_answer()) else {
            return Err("it answered a ping that was not sent".into());
        };
        member.unanswered_pings -= 1;
        if !member.owes_answer() {
            let name = member.identity.name.clone();
            for claimant in self.claimants(&name) {
                let cause = format!("the name {name:?} is taken by another processor");
                self.refuse(claimant, cause, true, out);
            }
        }
        Ok(())
    }

    fn claimants(&self, name: &str) -> BTreeSet<LinkId> {
        self.claims.iter().filter(|claim| claim.1.name == name).map(|claim| *claim.0).collect()
    }

    /// Forgets a closed link, and returns the processor that was on it.
    pub fn remove(
        &mut self,
        now: Duration,
        (link, cause): (LinkId, String),
        policy: &Policy,
        out: &mut Output,
    ) -> Option<Loss> {
        self.claims.remove(&link);
        let Identity { name, holding, .. } = self.by_link.remove(&link)?.identity;
        self.workers -= usize::from(holding.is_worker());
        self.by_name.remove(&name);
        if self.len() + 1 == policy.processors {
            self.short_since = Some(now);
        }
        let loss = Loss { name, cause };
        self.last_mishap = Some(loss.to_string());
        out.notices.push_back(Notice::Lost(loss.clone()));
        for claimant in self.claimants(&loss.name) {
            if let Some(identity) = self.claims.remove(&claimant)
                && out.links.is_open(claimant)
            {
                self.join(now, claimant, (identity, VERSION), policy, out);
            }
        }
        Some(loss)
    }
}
