//! What the user is told about a repair that was made or declined.

use super::draft::Draft;
use super::plan::{can_keep_alive, is_lambda_style};
use super::verify::Objection;
use super::work::flush_call;
use super::{Declined, Mode};
use crate::base::handler::{Handler, Platform};
use crate::deploy::end_step;
use crate::rules::{Finding, Rule, Severity};

/// Why the mode cannot serve this handler, whatever its code.
pub fn impossible(mode: Mode, handler: &Handler, finding: &Finding) -> Option<Declined> {
    if handler.inline_source.is_some() {
        return Some(Declined { reason: "its code is inside a manifest".into(), by_hand: finding.help.clone() });
    }
    let (name, can_end) = (platform_name(handler.platform), end_step(handler.platform).is_some());
    let reason = match mode {
        _ if finding.rule == Rule::MissingEnd => return None,
        Mode::InsertEnd if !can_end => format!("{name} cannot be given end()"),
        Mode::WaitUntil if is_lambda_style(handler) => {
            format!("a Lambda-style function on {name} has no keep-alive API")
        }
        Mode::WaitUntil if !can_keep_alive(handler) => format!("{name} has no keep-alive API"),
        _ => return None,
    };
    let by_hand = match (can_keep_alive(handler), can_end) {
        (true, _) => "run `pgraph fix --wait-until` or `--await`",
        (false, true) => "run `pgraph fix --await` or `--insert-end`",
        (false, false) => "run `pgraph fix --await`",
    };
    Some(Declined { reason, by_hand: by_hand.into() })
}

fn platform_name(platform: Platform) -> &'static str {
    match platform {
        Platform::Lambda => "AWS Lambda",
        Platform::OpenWhisk => "OpenWhisk",
        Platform::Vercel => "Vercel",
        Platform::Next => "Next.js",
        Platform::Netlify => "Netlify",
        Platform::Google => "Google Cloud Functions",
        Platform::Firebase => "Firebase",
        Platform::Azure => "Azure Functions",
        Platform::Cloudflare => "Cloudflare Workers",
    }
}

pub fn declined(mode: Mode, finding: &Finding, objection: Option<Objection>) -> Declined {
    let by_hand = match flush_call(finding) {
        Some(flush) => format!("await the library's {flush} before responding"),
        None if mode == Mode::Await => finding.help.clone(),
        None => format!("{}; or try `pgraph fix --await`", finding.help),
    };
    let reason = match objection {
        None => "the code has no promise for this work, and no edit can make one".into(),
        Some(Objection::NoEffect) => "the finding remained after every edit that was tried".into(),
        Some(Objection::Breaks(what)) => format!("with the repair, {what}"),
        Some(Objection::ResponseChanges(was, is)) => format!("the repair would change the response from {was} to {is}"),
    };
    Declined { reason, by_hand }
}

/// `objection` is what was wrong with a plainer repair.
pub fn notes(before: &Draft, after: &Draft, objection: Option<&Objection>) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(Objection::ResponseChanges(was, is)) = objection {
        notes.push(format!("a plainer repair would change the response from {was} to {is}; check which you meant"));
    }
    let known = before.faults(Severity::Warning);
    let is_new = |rule| after.faults(Severity::Warning).keys().any(|it| it.rule == rule && !known.contains_key(it));
    if is_new(Rule::LateError) {
        notes.push("nothing reports a failure of this work; add a `.catch` that logs it".into());
    }
    notes
}
