//! What the user is told about a repair that was made or declined.

use super::draft::Draft;
use super::plan::keep_alive_api;
use super::verify::Objection;
use super::work::flush_call;
use super::{Declined, Mode};
use crate::handler::{Handler, Platform};
use crate::report::{Finding, Rule, Severity};
use crate::runtime::end_step;

/// Why the mode cannot serve this handler, whatever its code.
pub fn impossible(mode: Mode, handler: &Handler, finding: &Finding) -> Option<Declined> {
    let declined = |reason: String, by_hand: &str| Some(Declined { reason, by_hand: by_hand.into() });
    let platform = handler.platform;
    let is_lambda_style = platform == Platform::Netlify && handler.export == "handler";
    let can_keep_alive = keep_alive_api(platform).is_some() && !is_lambda_style;
    let (name, is_lost) = (platform_name(platform), finding.rule != Rule::MissingEnd);
    match mode {
        _ if handler.inline_source.is_some() => declined("its code is inside a manifest".into(), &finding.help),
        Mode::InsertEnd if is_lost && end_step(platform).is_none() => declined(
            format!("{name} cannot be given end()"),
            if can_keep_alive { "run `pgraph fix --wait-until` or `--await`" } else { "run `pgraph fix --await`" },
        ),
        Mode::WaitUntil if is_lost && !can_keep_alive => declined(
            format!("{}{name} has no keep-alive API", if is_lambda_style { "a Lambda-style function on " } else { "" }),
            match end_step(platform) {
                Some(_) => "run `pgraph fix --await` or `--insert-end`",
                None => "run `pgraph fix --await`",
            },
        ),
        _ => None,
    }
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
