//! What a handler's modules say as a whole, for the parts of a run that must guess: stand-ins, events and bindings.

use super::proof::{Fate, fate};
use crate::protocol::{Annotation, ForeignName, Listener, MemberRead, Outline, UNNAMED, WrittenRoute};
use crate::semantic::CallGraph;
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::{Kind, Slot};
use crate::semantic::{Imported, Module};

const METHODS: [&str; 7] = ["get", "post", "put", "patch", "delete", "all", "any"];

/// Whether the call is of a function of the user's. The call graph knows only of the code that the handler reaches.
fn is_own(call: Syntax, module: &'static Module, graph: &CallGraph) -> bool {
    if graph.reaches(call.scope()) {
        return graph.callees(call).iter().any(|edge| edge.how == How::Called) && graph.package_called(call).is_none();
    }
    let Some(name) = call.callee().filter(|callee| callee.is(Kind::Identifier)) else { return false };
    let import = name.declaration().and_then(|it| it.parent()?.within(Kind::Import));
    let is_own_import =
        import.and_then(|it| module.import_at(it)).is_some_and(|it| matches!(it.target(), Imported::Own(_)));
    is_own_import || name.definition().is_some()
}

fn receiver_name(receiver: Syntax) -> &'static str {
    Some(receiver.bare().name()).filter(|name| !name.is_empty()).unwrap_or(UNNAMED)
}

fn is_awaited(call: Syntax) -> bool {
    let is_joined = || call.ancestors().take(3).any(|it| it.is_combinator() || it.called() == "waitUntil");
    let reacts = call.next_link().is_some_and(Syntax::is_reaction);
    let is_yielded = call.parent().is_some_and(|it| it.is(Kind::Other) && it.text().starts_with("yield"));
    reacts || is_yielded || fate(call, false) == Fate::Awaited || call.slot() != Slot::Object && is_joined()
}

/// `router.post('/orders', …)`, `add('POST', '/orders', …)` or `{ method: 'POST', path: '/orders', … }`.
fn route(path: Syntax) -> Option<WrittenRoute> {
    let is_path = path.name().starts_with('/') && !path.name().contains(['$', '?', ' ']);
    let item = path.within(Kind::Property).unwrap_or(path);
    let items: Vec<_> = item.parent().filter(|_| is_path)?.children().collect();
    let position = items.iter().position(|&it| it == item).filter(|position| position + 1 < items.len())?;
    let before = items[position.checked_sub(1)?];
    let method = before.child(Slot::Value).unwrap_or(before).name().to_lowercase();
    let method = METHODS.contains(&&*method).then_some(if method.starts_with('a') { "post" } else { &method })?;
    Some(WrittenRoute { method: method.to_uppercase(), resource: path.name().into() })
}

fn listener(call: Syntax, graph: &CallGraph) -> Option<Listener> {
    let package = graph.package_called(call).filter(|_| graph.callees(call).iter().any(|it| it.how == How::Given))?;
    let is_pattern = |node: Syntax| node.is(Kind::Literal) && node.text().starts_with('/');
    let first = call.child(Slot::Argument).filter(|first| !first.is(Kind::Function));
    let written = first.and_then(|first| first.walk().find(|&node| node.is(Kind::String) || is_pattern(node)));
    let topic = written.map_or("", |node| if is_pattern(node) { node.text() } else { node.name() }).into();
    let (package, method) = (package.into(), call.called().into());
    Some(Listener { package, method, topic, is_pattern: written.is_some_and(is_pattern) })
}

/// `name: Type`, in TypeScript.
fn annotation(name: Syntax) -> Option<Annotation> {
    let is_key = name.slot() == Slot::Target && name.parent().is_some_and(|it| it.within(Kind::Object).is_some());
    let after = name.tree.text[name.end()..].trim_start_matches('?').strip_prefix(':').filter(|_| !is_key)?;
    let r#type = after.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next()?;
    let class = name.function().filter(|it| it.name() == "constructor").and_then(|it| it.within(Kind::Class));
    let class = class.and_then(|it| it.child(Slot::OwnName).or(it.parent()?.child(Slot::Target)));
    Some(Annotation { name: name.name().into(), r#type: r#type.into(), class: class.map(|it| it.name().into()) })
}

pub fn outline(graph: &CallGraph) -> Outline {
    let mut outline = Outline::default();
    let name_of = |node: Syntax| if node.is(Kind::This) { "this" } else { node.bare().name() };
    for (module, node) in
        graph.modules().iter().flat_map(|module| module.tree.root().walk().map(move |it| (module, it)))
    {
        match node.kind() {
            Kind::Call | Kind::New | Kind::Tagged if !is_own(node, module, graph) => {
                let (callee, receiver) = (node.called().into(), node.receiver().map_or("", receiver_name).into());
                outline.callees.insert(ForeignName { callee, receiver, is_awaited: is_awaited(node) });
                outline.listeners.extend(listener(node, graph));
            }
            Kind::Member => {
                let owner = node.child(Slot::Object).map_or("", name_of).into();
                outline.members.insert(MemberRead { owner, name: node.name().into() });
            }
            Kind::Property if node.within(Kind::Object).is_some() && node.child(Slot::Target).is_some() => {
                outline.members.insert(MemberRead { owner: String::new(), name: node.name().into() });
            }
            Kind::String => outline.routes.extend(route(node)),
            Kind::Identifier if module.tree.is_typescript() => outline.annotations.extend(annotation(node)),
            _ => {}
        }
    }
    outline
}
