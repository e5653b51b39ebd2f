//! The language server. It lints what is saved, and offers repairs.
//!
//! Every lint and repair is a child process: a process remembers how imports resolve, which is only right while the
//! project does not change. The cache of results keeps that quick.

mod actions;
mod child;
mod diagnostics;
mod documents;
mod patch;

use crate::base::sync::lock;
use crate::gate::NO_HANDLER;
use crate::report::Report;
use actions::{ActionRequest, RepairCache};
use anyhow::Result;
use child::Pgraph;
use diagnostics::Linted;
use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::sync::{Arc, Mutex, mpsc};
use std::thread::Scope;

/// `TextDocumentSyncKind.Full`: the editor sends the whole text with each change.
const WHOLE_TEXT: u8 = 1;
/// `MessageType.Error`.
const ERROR_MESSAGE: u8 = 1;

struct LanguageServer<'a> {
    connection: &'a Connection,
    pgraph: Pgraph,
    documents: Mutex<Documents>,
    /// The latest lint of each project that has an open file.
    linted: Mutex<Arc<Vec<Linted>>>,
    repairs: RepairCache,
}

/// Serves the editor on stdin and stdout until it exits. `flags` go to every lint and repair.
pub fn serve(flags: Vec<OsString>) -> Result<()> {
    let (connection, io_threads) = Connection::stdio();
    let (id, client) = connection.initialize_start()?;
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": true },
        "codeActionProvider": { "codeActionKinds": [actions::KIND] },
    });
    let about = json!({ "name": "pgraph", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": about }))?;

    let server = LanguageServer {
        connection: &connection,
        pgraph: Pgraph::new(flags)?,
        documents: Mutex::new(Documents::new(&client)),
        linted: Mutex::default(),
        repairs: RepairCache::default(),
    };
    std::thread::scope(|scope| {
        let served = server.listen(scope);
        server.pgraph.stop();
        served
    })?;
    drop(connection);
    Ok(io_threads.join()?)
}

impl LanguageServer<'_> {
    fn listen<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) -> Result<()> {
        let (ask_for_lint, asked) = mpsc::channel();
        scope.spawn(move || self.lint_whenever(&asked));
        for message in &self.connection.receiver {
            match message {
                Message::Request(request) if self.connection.handle_shutdown(&request)? => break,
                // A repair takes seconds to check, and the editor goes on meanwhile.
                Message::Request(request) => drop(scope.spawn(move || self.send(self.answer(request)))),
                Message::Notification(Notification { method, params }) => {
                    if lock(&self.documents).update(&method, &params) {
                        ask_for_lint.send(())?;
                    }
                }
                Message::Response(_) => {}
            }
        }
        Ok(())
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        if method != "textDocument/codeAction" {
            return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("pgraph has no {method}"));
        }
        match serde_json::from_value::<ActionRequest>(params) {
            Ok(request) => {
                let linted = lock(&self.linted).clone();
                Response::new_ok(id, self.repairs.actions(&request, &linted, &self.documents, &self.pgraph))
            }
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }

    fn lint_whenever(&self, asked: &mpsc::Receiver<()>) {
        let (mut published, mut told) = (BTreeSet::new(), BTreeSet::new());
        while asked.recv().is_ok() {
            // One lint serves all the saves that came during the last.
            asked.try_iter().for_each(drop);
            let (linted, failures) = self.lint();
            for failure in failures.difference(&told) {
                self.notify("window/showMessage", json!({ "type": ERROR_MESSAGE, "message": failure }));
            }
            told = failures;
            let mut by_uri = diagnostics::by_uri(&linted, &lock(&self.documents));
            *lock(&self.linted) = Arc::new(linted);
            let before = std::mem::replace(&mut published, by_uri.keys().cloned().collect());
            // The editor keeps a file's diagnostics until it is sent an empty list.
            for uri in before.into_iter().chain(lock(&self.documents).uris()) {
                by_uri.entry(uri).or_default();
            }
            for (uri, diagnostics) in by_uri {
                self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": diagnostics }));
            }
        }
    }

    /// Lints the handlers that the open files can affect. The second value says why any project could not be linted.
    fn lint(&self) -> (Vec<Linted>, BTreeSet<String>) {
        let projects: BTreeMap<_, _> = lock(&self.documents).by_project();
        let (mut linted, mut failures) = (Vec::new(), BTreeSet::new());
        for (root, files) in projects {
            let texts = Linted::read(&files);
            let output = self.pgraph.run(&root, &["lint", "--affected", "--format=json"], &files);
            match output.map(|output| (serde_json::from_slice::<Report>(&output.stdout), output.stderr)) {
                Ok((Ok(report), _)) => linted.push(Linted::new(root, report, texts)),
                Ok((Err(_), stderr)) => _ = failures.insert(String::from_utf8_lossy(&stderr).trim().to_owned()),
                Err(error) => _ = failures.insert(format!("pgraph: {error:#}")),
            }
        }
        // An editor starts the server in every project, serverless or not.
        failures.retain(|failure| !failure.is_empty() && !failure.contains(NO_HANDLER));
        (linted, failures)
    }

    fn notify(&self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    /// An editor that has gone away needs no answer.
    fn send(&self, message: impl Into<Message>) {
        drop(self.connection.sender.send(message.into()));
    }
}
