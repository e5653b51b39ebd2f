//! A function to check, and what its manifest says about how it is run.

use crate::base::framework::FrameworkEntry;
use crate::base::paths;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;
use ts_rs::TS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum, TS)]
#[serde(rename_all = "lowercase")]
#[value(rename_all = "lower")]
pub enum Platform {
    Lambda,
    OpenWhisk,
    Vercel,
    Next,
    Netlify,
    Google,
    Firebase,
    Azure,
    Cloudflare,
    Supabase,
}

impl Platform {
    /// What a message calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lambda => "AWS Lambda",
            Self::OpenWhisk => "OpenWhisk",
            Self::Vercel => "Vercel",
            Self::Next => "Next.js",
            Self::Netlify => "Netlify",
            Self::Google => "Google Cloud Functions",
            Self::Firebase => "Firebase",
            Self::Azure => "Azure Functions",
            Self::Cloudflare => "Cloudflare Workers",
            Self::Supabase => "Supabase Edge Functions",
        }
    }
}

/// The kind of event that invokes a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum TriggerKind {
    /// API Gateway's REST API, and plain HTTP on every other platform.
    Http,
    /// API Gateway's HTTP API and function URLs.
    HttpV2,
    /// A REST API whose mapping template hands the handler a parsed body.
    HttpMapped,
    Alb,
    Websocket,
    Authorizer,
    Sqs,
    Sns,
    S3,
    Ses,
    Dynamodb,
    Kinesis,
    Firehose,
    Kafka,
    Eventbridge,
    Schedule,
    Logs,
    Cognito,
    CustomResource,
    Cloudfront,
    Appsync,
    Alexa,
    Iot,
    /// Google Pub/Sub.
    Pubsub,
    /// Google Cloud Storage and Azure blobs.
    Storage,
    /// Azure and Cloudflare queues.
    Queue,
    Email,
    /// Any other event: it is shaped by what the code reads.
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
pub struct Trigger {
    pub kind: TriggerKind,
    /// The HTTP method, in capitals.
    pub method: Option<String>,
    /// The route as the manifest has it, with a leading `/`, or a WebSocket route key.
    pub path: Option<String>,
    /// What narrows the event: `ObjectCreated:Put`, `PreSignUp`, a `detail-type`.
    pub detail: Option<String>,
}

impl Trigger {
    pub fn new(kind: TriggerKind) -> Self {
        Self { kind, method: None, path: None, detail: None }
    }

    /// A request to a route. `ANY` and `*` name no method, and `*` and `$default` no path.
    pub fn route(kind: TriggerKind, method: Option<&str>, path: Option<&str>) -> Self {
        let method = method.map(str::to_ascii_uppercase).filter(|method| !matches!(&**method, "ANY" | "*"));
        let path = path.filter(|path| !matches!(*path, "*" | "$default"));
        Self { method, path: path.map(|path| format!("/{}", path.trim_start_matches('/'))), ..Self::new(kind) }
    }

    pub fn with_detail(self, detail: Option<&str>) -> Self {
        Self { detail: detail.map(String::from), ..self }
    }
}

/// The environment variables that a manifest names. One that only a deployment could work out has no value.
pub type Variables = BTreeMap<String, Option<String>>;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Handler {
    /// Absolute and canonical. For inline code, the manifest that holds it.
    pub file: PathBuf,
    /// The export's name, with dots for nested ones, or the name that it is registered under.
    pub export: String,
    pub platform: Platform,
    /// How its framework calls it, if one does.
    pub framework: Option<FrameworkEntry>,
    /// The folder that is deployed; the handler's working directory.
    pub root: PathBuf,
    #[ts(type = "Record<string, string | null>")]
    pub env: Variables,
    pub timeout_seconds: Option<u32>,
    /// The major version of Node that the manifest names.
    pub node_major: Option<u32>,
    pub triggers: Vec<Trigger>,
    /// What else the manifest hands over: Azure bindings, Cloudflare bindings, OpenWhisk inputs.
    #[ts(type = "any")]
    pub bindings: serde_json::Value,
    /// Code written inside the manifest, padded so that its lines and columns are the manifest's.
    pub inline_source: Option<String>,
    /// The manifest that names the handler.
    pub declared_in: Option<PathBuf>,
    /// Why it cannot be run, when discovery can tell already.
    pub problem: Option<String>,
    /// Why it cannot be called clean, when discovery can tell already.
    #[ts(skip)]
    pub doubt: Option<String>,
    /// Why it is only listed and not run, as when it is part of a long-running server.
    #[ts(skip)]
    pub skipped: Option<String>,
}

impl Handler {
    /// A handler that no manifest describes.
    pub fn new(file: PathBuf, export: impl Into<String>, platform: Platform) -> Self {
        Self {
            root: file.parent().map(PathBuf::from).unwrap_or_default(),
            file,
            export: export.into(),
            platform,
            framework: None,
            env: BTreeMap::new(),
            timeout_seconds: None,
            node_major: None,
            triggers: Vec::new(),
            bindings: serde_json::Value::Null,
            inline_source: None,
            declared_in: None,
            problem: None,
            doubt: None,
            skipped: None,
        }
    }

    /// The platform that terminates it. Next.js handlers have the platform `next` wherever they are deployed.
    pub fn runtime(&self) -> Platform {
        match (self.platform, &self.framework) {
            (Platform::Next, Some(entry)) => entry.deployment.platform,
            (Platform::Next, None) => Platform::Vercel,
            (other, _) => other,
        }
    }

    /// Its own file, and those whose functions its framework runs with it.
    pub fn entry_files(&self) -> impl Iterator<Item = &PathBuf> {
        let functions = self.framework.iter().flat_map(|entry| &entry.functions);
        std::iter::once(&self.file).chain(functions.map(|function| &function.file))
    }

    /// The variables whose values are known.
    pub fn known_env(&self) -> impl Iterator<Item = (&str, &str)> {
        self.env.iter().filter_map(|(name, value)| Some((&**name, value.as_deref()?)))
    }

    /// `FILE#export`, as users name it.
    pub fn id(&self) -> String {
        format!("{}#{}", paths::display(&self.file), self.export)
    }
}
