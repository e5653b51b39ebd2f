'use strict';
// Triggers that the code or its platform implies, in the form of those that a manifest names.

/**
 * @param {import('../kernel/messages').TriggerKind} kind
 * @param {string | null} [method]
 * @param {string | null} [path]
 * @returns {import('../kernel/messages').Trigger}
 */
const trigger = (kind, method = null, path = null) => ({ kind, method, path, detail: null });

/**
 * `target`, with a trigger of that kind unless its manifest names one.
 * @param {import('../kernel/messages').Handler} target
 * @param {import('../kernel/messages').TriggerKind} kind
 */
const orTriggeredBy = (target, kind) =>
  target.triggers.length > 0 ? target : { ...target, triggers: [trigger(kind)] };

module.exports = { orTriggeredBy, trigger };
