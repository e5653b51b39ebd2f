'use strict';
// The user's call stack, kept by the rewritten code. A callback runs on top of the frame that registered it,
// so the stack spans asynchronous steps, and a package's work is charged to the user's call that led to it.

class Frame {
  id = 0;
  hash = 0;

  /**
   * @param {number} site 0 for the root of the load or of an invocation
   * @param {Frame | null} parent
   * @param {number} invocation 0 while modules load
   */
  constructor(site, parent, invocation) {
    this.site = site;
    this.parent = parent;
    this.invocation = invocation;
  }
}

const start = new Frame(0, null, 0);
/** `base` is the frame that the running callback began on. `modules` counts the bodies of modules that are running. */
const stack = { top: start, base: start, modules: 0 };

/** Whether the code is setting itself up, as it also is in a module that an invocation imports late. */
const isLoading = () => stack.top.invocation === 0 || stack.modules > 0;

module.exports = { Frame, isLoading, stack };
