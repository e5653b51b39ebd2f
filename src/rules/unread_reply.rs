//! `unread-reply`: termination waits until a request has been written, but not for its reply.

use super::loss::{Loss, LossId};
use super::ruling::{Ruling, Rulings};
use super::{Case, Check, Finding, Rule, places};
use crate::explore::{Replayer, Stopped};
use crate::rewrite::Code;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct UnreadReply {
    candidates: BTreeMap<LossId, Finding>,
}

impl Check for UnreadReply {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let losses = case.lost.losses.iter();
        self.candidates.extend(losses.map(|loss| (loss.id, describe(replayer.code(), case, loss))));
        Ok(Vec::new())
    }

    fn conclude(self: Box<Self>, rulings: &Rulings) -> Vec<Finding> {
        rulings.select(Ruling::Unread, self.candidates)
    }
}

fn describe(code: &Code, case: &Case, loss: &Loss) -> Finding {
    let (replay, operation) = (&loss.evidence.replay, &loss.operation);
    let request = code.expression(replay.graph.site(replay.graph.task(operation.task).frame));
    let message = format!("the function waits until {} has been written, but not for its reply", operation.label);
    let help = "resolve the promise when the request's `response` has ended, and look at its status";
    let mut finding = case.finding(Rule::UnreadReply, request.unwrap_or(loss.location.clone()), message, help);
    finding.work = vec![places::work(code, &replay.graph, operation)];
    finding.related.extend(places::termination(code, replay, case.handler));
    finding
}
