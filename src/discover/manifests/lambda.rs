//! A Lambda function as any of its manifests describes it.

use super::{Manifest, data, inline};
use crate::discover::{entry, walk};
use crate::handler::{Handler, Platform, Trigger, TriggerKind as Kind};
use crate::paths;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const DEFAULT_TIMEOUT_SECONDS: u32 = 3;

/// Where monitoring layers, which take the handler's place, are told the real one.
const WRAPPED_HANDLER: [&str; 3] = ["DD_LAMBDA_HANDLER", "NEW_RELIC_LAMBDA_HANDLER", "LUMIGO_ORIGINAL_HANDLER"];

pub enum Code {
    /// The folder that is deployed.
    Folder(PathBuf),
    /// The module that a bundler starts from, in the folder that is deployed.
    Entry {
        root: PathBuf,
        module: PathBuf,
    },
    Inline(String),
    /// An archive, or a place that only a deployment could work out. The text may hint at its folder.
    Elsewhere(String),
}

pub struct Function {
    pub name: String,
    pub code: Code,
    /// As in `src/orders.place`.
    pub handler: String,
    pub runtime: Value,
    pub env: BTreeMap<String, String>,
    pub timeout_seconds: Option<u32>,
    pub triggers: Vec<Trigger>,
}

impl Code {
    /// The code at a path that a manifest in `dir` gives.
    pub fn at(dir: &Path, path: &str) -> Self {
        if path.contains("://") || path.ends_with(".zip") {
            return Self::Elsewhere(path.into());
        }
        match entry::join(dir, path) {
            module if walk::is_code(&module) && !module.is_dir() => {
                Self::Entry { root: walk::folder(&module).into(), module }
            }
            folder => Self::Folder(folder),
        }
    }
}

impl Function {
    /// `None` for a function in another language, or one whose code is not in the project.
    pub fn locate(self, manifest: &Manifest) -> Option<Handler> {
        let handler = WRAPPED_HANDLER.iter().find_map(|&name| self.env.get(name)).unwrap_or(&self.handler);
        let (module, export) = entry::split_handler(handler);
        let is_layer = module.starts_with("/opt/") || module.contains("node_modules/") || export == "sh";
        if !data::may_be_node(&self.runtime) || is_layer {
            return None;
        }
        let declare = |root: &Path, module: &Path| manifest.export(&self.name, root, module, export, Platform::Lambda);
        let search = |hint: &str| {
            let file = search(manifest, module, &[hint, &self.name])?;
            let root = file.ancestors().nth(entry::join(Path::new(""), module).components().count())?;
            Some(declare(root, file))
        };
        let found = match &self.code {
            Code::Inline(code) => inline::handler(manifest, &self.name, code, export, Platform::Lambda),
            Code::Entry { root, module } => declare(root, module),
            Code::Elsewhere(hint) => search(hint).filter(|_| self.runtime.is_string())?,
            Code::Folder(root) => {
                let path = entry::join(root, module.trim_start_matches('/'));
                match declare(root, &path) {
                    found if found.problem.is_none() => found,
                    _ if !self.runtime.is_string() && !could_be_javascript(&path, export) => return None,
                    missing if entry::is_in_output(&path, manifest.dir()) => {
                        search(&paths::display(walk::folder(&path))).unwrap_or(missing)
                    }
                    missing => missing,
                }
            }
        };
        let unsplit =
            format!("{}: the handler of {} must read FILE.EXPORT, but is {handler}", manifest.name(), self.name);
        Some(Handler {
            problem: if export.is_empty() { Some(unsplit) } else { found.problem },
            node_major: data::node_major(&self.runtime),
            timeout_seconds: self.timeout_seconds.or(Some(DEFAULT_TIMEOUT_SECONDS)),
            env: self.env,
            triggers: self.triggers,
            ..found
        })
    }
}

fn could_be_javascript(module: &Path, export: &str) -> bool {
    let is_name = !export.is_empty() && !export.contains([':', '.']);
    is_name && !["py", "rb", "go", "php", "rs"].iter().any(|language| module.with_extension(language).is_file())
}

/// The one source near the manifest that can be `module`: the only one of its name, or else the only one in a folder
/// that a hint names.
fn search<'a>(manifest: &'a Manifest, module: &str, hints: &[&str]) -> Option<&'a PathBuf> {
    let letters = |text: &str| text.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "");
    let hints: Vec<_> = hints.iter().flat_map(|hint| hint.split(['/', '.'])).map(letters).collect();
    let wanted = Path::new(module.rsplit('/').next()?);
    let top = walk::project_top(manifest.path);
    for (level, dir) in manifest.dir().ancestors().take(3).take_while(|dir| dir.starts_with(top)).enumerate() {
        let named =
            |file: &&PathBuf| walk::is_code(file) && Path::new(walk::stem(file)) == wanted && !entry::is_compiled(file);
        let all: Vec<_> = manifest.files_under(dir).filter(named).collect();
        let is_hinted = |file: &&PathBuf| {
            let folders = file.ancestors().skip(1).take_while(|&folder| folder != dir).map(walk::name);
            let mut telling = folders.filter(|name| !matches!(*name, "src" | "lambda" | "lambdas" | "functions"));
            telling.next().is_some_and(|name| hints.contains(&letters(name)))
        };
        let hinted: Vec<_> = all.iter().copied().filter(is_hinted).collect();
        match (&all[..], &hinted[..]) {
            (_, [only]) => return Some(only),
            ([only], _) if level == 0 || wanted != "index" => return Some(only),
            ([], _) => {}
            _ => return None,
        }
    }
    None
}

/// The trigger that a permission for a service such as `s3.amazonaws.com` stands for.
pub fn invoked_by(principal: &str) -> Option<Kind> {
    Some(match principal.split('.').next()? {
        "s3" => Kind::S3,
        "sns" => Kind::Sns,
        "ses" => Kind::Ses,
        "iot" => Kind::Iot,
        "logs" => Kind::Logs,
        "events" => Kind::Eventbridge,
        "cognito-idp" => Kind::Cognito,
        "elasticloadbalancing" => Kind::Alb,
        "alexa-appkit" | "alexa-connectedhome" => Kind::Alexa,
        "apigateway" => Kind::Http,
        _ => return None,
    })
}

/// The trigger of an event source mapping, from any text that describes its source.
pub fn polled_from(source: &str) -> Kind {
    let source = source.to_lowercase();
    let kinds = [
        ("sqs", Kind::Sqs),
        ("dynamodb", Kind::Dynamodb),
        ("kinesis", Kind::Kinesis),
        ("kafka", Kind::Kafka),
        ("msk", Kind::Kafka),
        ("table", Kind::Dynamodb),
        ("queue", Kind::Sqs),
    ];
    kinds.iter().find(|(word, _)| source.contains(word)).map_or(Kind::Other, |(_, kind)| *kind)
}

/// Adds what permissions tell, unless a trigger of the same service is known in more detail.
pub fn add_permitted(triggers: &mut Vec<Trigger>, permitted: impl IntoIterator<Item = Kind>) {
    let service = |kind| match kind {
        Kind::HttpV2 | Kind::HttpMapped | Kind::Websocket | Kind::Authorizer => Kind::Http,
        Kind::Schedule => Kind::Eventbridge,
        other => other,
    };
    for kind in permitted {
        if !triggers.iter().any(|known| service(known.kind) == kind) {
            triggers.push(Trigger::new(kind));
        }
    }
}

/// From a route key of an HTTP or WebSocket API: `GET /pets`, `$connect`.
pub fn route_key(kind: Kind, key: &str) -> Trigger {
    match key.split_once(' ') {
        Some((method, path)) => Trigger::route(kind, Some(method), Some(path)),
        None if kind == Kind::Websocket => Trigger { path: Some(key.into()), ..Trigger::new(kind) },
        None => Trigger::new(kind),
    }
}

/// `PreSignUp` for `preSignUp` and `pre_sign_up`.
pub fn cognito(hook: &str) -> Trigger {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(word.ceil_char_boundary(1));
        first.to_uppercase() + rest
    };
    Trigger::new(Kind::Cognito).with_detail(Some(&hook.split('_').map(capitalised).collect::<String>()))
}

/// From an event name such as `s3:ObjectCreated:*`.
pub fn s3(event: Option<&str>) -> Trigger {
    Trigger::new(Kind::S3).with_detail(event.map(|name| name.trim_start_matches("s3:")))
}
