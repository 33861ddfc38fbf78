// Runs in every frame before the page's own scripts, and tells browser.py what the page still has to do.
(() => {
  // Widgets hold a change back before they report it: a grid 150 ms, a slider 200 ms and a map 250 ms.
  const LONGEST_DELAY_MS = 250;
  const delayed = new Set();
  const { setTimeout: start, clearTimeout: cancel } = window;
  window.setTimeout = (action, ms = 0, ...rest) => {
    if (ms > LONGEST_DELAY_MS || typeof action !== "function") return start(action, ms, ...rest);
    const timer = start(() => {
      delayed.delete(timer);
      action(...rest);
    }, ms);
    delayed.add(timer);
    return timer;
  };
  window.clearTimeout = (timer) => {
    delayed.delete(timer);
    cancel(timer);
  };

  // The page looks idle from asking for a run until the server begins it, so runs are followed on the socket.
  // These are the first bytes of the fields of Streamlit's BackMsg and ForwardMsg.
  const [RERUN_SCRIPT, FILE_URLS_REQUEST] = [0x5a, 0x82];
  const [HASH, METADATA, NEW_SESSION, SCRIPT_FINISHED] = [0x0a, 0x12, 0x22, 0x30];
  const FINISHED_EARLY_FOR_RERUN = 2;
  let run = "asked for";

  function follow({ data }) {
    const bytes = new Uint8Array(data);
    let at = 0;
    while (bytes[at] === HASH || bytes[at] === METADATA) at += 2 + bytes[at + 1];
    if (bytes[at] === NEW_SESSION) run = "begun";
    if (bytes[at] === SCRIPT_FINISHED && run === "begun" && bytes[at + 1] !== FINISHED_EARLY_FOR_RERUN) run = "ended";
  }

  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (bytes) {
    const copy = bytes.slice();
    this.addEventListener("message", follow);
    if (bytes[0] === RERUN_SCRIPT || bytes[0] === FILE_URLS_REQUEST) run = "asked for";
    if (bytes[0] === RERUN_SCRIPT) window.activity.reportAgain = () => this.send(copy);
    send.call(this, bytes);
  };

  function movement() {
    if (delayed.size) return "a widget is holding a change back";
    // An expander is slid open by a script. Animations made by CSS only fade and spin.
    const sliding = (animation) => animation.constructor === Animation && animation.playState === "running";
    if (document.getAnimations().some(sliding)) return "an expander is moving";
    const frames = [...document.querySelectorAll("iframe")];
    return frames.map((frame) => frame.contentDocument?.defaultView?.activity?.movement()).find(Boolean);
  }

  function work() {
    if (run !== "ended") return `a run is ${run}`;
    if (!document.querySelector("[data-test-script-state=notRunning]")) return "the run is being drawn";
    const placeholders = [...document.querySelectorAll("[data-testid=stSkeleton]")];
    if (placeholders.some((each) => each.checkVisibility())) return "a widget is loading";
    return movement();
  }

  // Resolves to null once `busy` has named nothing on both sides of a drawn frame and the tasks queued with it.
  // When time runs out, it resolves to what was named last.
  async function outlast(busy, ms) {
    const deadline = performance.now() + ms;
    let reason = "the browser is never idle";
    while (performance.now() < deadline) {
      const before = busy();
      if (before) {
        await new Promise((resume) => start(resume, 25));
      } else {
        await new Promise(requestAnimationFrame);
        await new Promise((resume) => requestIdleCallback(resume, { timeout: 1000 }));
      }
      const found = before || busy();
      if (!found) return null;
      reason = found;
    }
    return reason;
  }

  window.activity = { movement, work, outlast };
})();
