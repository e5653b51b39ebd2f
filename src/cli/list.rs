//! `pgraph list`.

use super::run_args::SettingsArgs;
use super::{Exit, TextOrJson, print};
use crate::base::handler::{Handler, Platform, Trigger};
use crate::base::paths;
use crate::base::words::one_line;
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const EXAMPLES: &str = "\
Examples:
  pgraph list
  pgraph list src/ --format json";

/// Show the handlers that lint would check, without running them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Folders, files or FILE#export
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<String>,
    /// The list's format
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    /// Use this platform's rules, whatever the manifests say
    #[arg(long)]
    platform: Option<Platform>,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let handlers = args.settings.load()?.handlers(&args.paths, args.platform)?;
    print(match args.format {
        TextOrJson::Text => handlers.iter().map(|handler| one_line(&line(handler)) + "\n").collect(),
        TextOrJson::Json => {
            format!("{:#}\n", json!({ "version": 1, "handlers": Value::from_iter(handlers.iter().map(entry)) }))
        }
    })?;
    Ok(if handlers.iter().any(|handler| handler.problem.is_some()) { Exit::Failure } else { Exit::Clean })
}

fn line(handler: &Handler) -> String {
    if let Some(problem) = &handler.problem {
        return format!("{}: error: {problem}", handler.id());
    }
    if let Some(reason) = &handler.skipped {
        return format!("{}: skipped: {reason}", handler.id());
    }
    let manifest = handler.declared_in.as_deref().map(|manifest| format!("from {}", paths::display(manifest)));
    let facts: Vec<_> =
        [word(handler.platform)].into_iter().chain(handler.triggers.iter().map(trigger)).chain(manifest).collect();
    format!("{}: {}", handler.id(), facts.join(", "))
}

fn trigger(Trigger { kind, method, path, detail }: &Trigger) -> String {
    [method, path, detail].into_iter().flatten().fold(word(kind), |text, part| format!("{text} {part}"))
}

/// A variant's name as JSON has it.
fn word(variant: impl serde::Serialize) -> String {
    json!(variant).as_str().unwrap_or_default().into()
}

fn entry(handler: &Handler) -> Value {
    json!({
        "file": paths::display(&handler.file),
        "export": handler.export,
        "platform": handler.platform,
        "manifest": handler.declared_in.as_deref().map(paths::display),
        "root": paths::display(&handler.root),
        "node": handler.node_major,
        "timeout": handler.timeout_seconds,
        "env": handler.known_env().collect::<BTreeMap<_, _>>(),
        "triggers": handler.triggers,
        "problem": handler.problem,
        "skipped": handler.skipped,
    })
}
