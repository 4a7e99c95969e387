// Tells the tests when a page has nothing left to do: no short timer is pending, and nothing has scrolled or moved.
(() => {
  // Streamlit and its grid put off their work by less than this many milliseconds.
  const SHORT = 500;
  // A timer that keeps setting itself again is a loop, and never done.
  const LONGEST_CHAIN = 3;
  const pending = new Set();
  const [set, clear] = [window.setTimeout.bind(window), window.clearTimeout.bind(window)];
  let depth = 0;
  let events = 0;
  window.setTimeout = (work, delay = 0, ...rest) => {
    const own = depth + 1;
    const timer = set(() => {
      if (pending.delete(timer)) events++;
      depth = own;
      try {
        work(...rest);
      } finally {
        depth = 0;
      }
    }, delay);
    if (delay < SHORT && own <= LONGEST_CHAIN) pending.add(timer);
    return timer;
  };
  window.clearTimeout = (timer) => (pending.delete(timer), clear(timer));
  window.addEventListener("scroll", () => events++, true);
  window.isIdle = async () => {
    const before = events;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    return events === before && !pending.size;
  };
})();
