//! A package that may be a framework's application: its dependencies, and its configuration files.

use super::hosting::Hosting;
use super::source::SourceFile;
use crate::base::framework::{EntryFunction, FunctionRole, Version};
use crate::base::handler::Platform;
use crate::base::{input, paths};
use crate::discover::code::{Evaluator, Foreign, Modules, Value};
use crate::discover::manifests::wrangler_config_in;
use crate::semantic::build::config_file;
use crate::semantic::resolve::{installed_version, sources};
use serde_json::Value as Json;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const CONFIGURED_TOOLS: [&str; 8] = ["astro", "nitro", "nuxt", "open-next", "react-router", "remix", "svelte", "vite"];

pub struct AppPackage<'a> {
    pub root: &'a Path,
    pub manifest: Json,
    pub modules: &'a Modules,
}

/// A file such as vite.config.ts, as far as it can be read without running it. One that is absent says nothing.
#[derive(Default)]
pub struct ToolConfig {
    pub path: Option<PathBuf>,
    /// Without its lines of comment.
    pub text: String,
    /// What it exports, with null for what is not known.
    pub options: Json,
    /// Its calls into packages, such as those that make adapters and plugins.
    pub calls: Vec<Rc<Foreign>>,
}

impl ToolConfig {
    /// The first call of something from a package whose name starts with `prefix`.
    pub fn call_into(&self, prefix: &str) -> Option<&Rc<Foreign>> {
        self.calls.iter().find(|call| call.package().starts_with(prefix))
    }

    /// Its name, for a message.
    pub fn name(&self) -> String {
        self.path.as_deref().map(paths::display).unwrap_or_default()
    }
}

impl<'a> AppPackage<'a> {
    pub fn new(root: &'a Path, modules: &'a Modules) -> Self {
        Self {
            root,
            manifest: input::json::read_with_comments(&root.join("package.json")).unwrap_or_default(),
            modules,
        }
    }

    fn range(&self, name: &str) -> Option<&str> {
        ["dependencies", "devDependencies"].iter().find_map(|list| self.manifest[list][name].as_str())
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.range(name).is_some()
    }

    /// The release that is installed, or else the newest that package.json allows.
    pub fn version(&self, name: &str) -> Version {
        installed_version(name, self.root)
            .as_deref()
            .or(self.range(name))
            .and_then(newest_in)
            .unwrap_or(Version::LATEST)
    }

    /// Reads `TOOL.config.*`.
    pub fn config(&self, tool: &str) -> ToolConfig {
        let Some(path) = config_file(self.root, tool) else { return ToolConfig::default() };
        let Ok(module) = self.modules.outline(&path) else {
            return ToolConfig { path: Some(path), ..Default::default() };
        };
        let mut evaluator = Evaluator::new(self.modules);
        let calls = evaluator.foreign_calls(&module, true);
        let mut value = evaluator.export(&module, "default").unwrap_or_default();
        // `defineConfig({ … })`, and `defineConfig(() => ({ … }))`.
        while let Value::Foreign(wrapper) = &value {
            value = wrapper.argument(0).clone();
        }
        if matches!(value, Value::Function(_)) {
            value = evaluator.apply(&value, &[]);
        }
        let lines = module.text.lines().filter(|line| !line.trim_start().starts_with("//"));
        ToolConfig { path: Some(path), text: lines.collect::<Vec<_>>().join("\n"), options: value.to_json(), calls }
    }

    /// Why one of the files that may name its platform or its aliases cannot be read.
    pub fn unreadable_config(&self) -> Option<String> {
        let mut files = CONFIGURED_TOOLS.iter().filter_map(|tool| config_file(self.root, tool));
        files.find_map(|file| SourceFile::at(&file, self.modules).problem())
    }

    /// The globals that Vite's `define` puts in the code. One whose value cannot be told is an empty text.
    pub fn defined_constants(&self) -> Json {
        let defined = self.config("vite").options["define"].take();
        let globals =
            defined.as_object().into_iter().flatten().filter(|(name, _)| !name.contains('.') && *name != "global");
        let value = |code: &Json| match code {
            Json::String(code) => serde_json::from_str(code).unwrap_or_else(|_| "".into()),
            Json::Null => "".into(),
            other => other.clone(),
        };
        globals.map(|(name, code)| (name.clone(), value(code))).collect()
    }

    /// The first of these modules that exists. Each is named from the root, with no extension.
    pub fn module(&self, names: &[&str]) -> Option<PathBuf> {
        let find = |name: &&str| {
            let module = paths::join(self.root, name);
            sources::with_any_extension(&module).or_else(|| sources::with_any_extension(&module.join("index")))
        };
        names.iter().find_map(find)
    }

    /// The Worker that wrangler deploys, if it is the user's own and has the `sign` of handing on its requests.
    pub fn worker_entry(&self, hosting: &Hosting, sign: &str) -> Vec<EntryFunction> {
        let config = wrangler_config_in(self.root).filter(|_| hosting.deployment().platform == Platform::Cloudflare);
        let main = config.and_then(|config| self.module(&[config["main"].as_str()?]));
        let main =
            main.filter(|file| sources::output_folder(file, self.root).is_none() && input::skim(file).contains(sign));
        self.hooks(main.as_ref(), FunctionRole::Server, &["default"])
    }

    /// Those of `names` that `file` exports, as functions that run with each handler.
    pub fn hooks(&self, file: Option<&PathBuf>, role: FunctionRole, names: &[&str]) -> Vec<EntryFunction> {
        let Some(file) = file else { return Vec::new() };
        let exported = SourceFile::at(file, self.modules).exported(names);
        exported.into_iter().map(|name| EntryFunction::new(role, file, name)).collect()
    }
}

/// `15.0.4` and `~15.0.4` stay at 15.0, but `^15.0.4` allows any 15.
fn newest_in(range: &str) -> Option<Version> {
    let digits = range.find(|it: char| it.is_ascii_digit()).filter(|_| !range.starts_with(['>', '*']))?;
    let mut numbers = range[digits..].split('.').map(|number| number.parse().ok());
    let (major, minor) = (numbers.next()??, numbers.next().flatten());
    Some(Version::new(major, minor.filter(|_| !range.contains('^')).unwrap_or(u32::MAX)))
}
