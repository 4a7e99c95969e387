// A grid reports an edit a moment after it is made. A click that left the page or pressed Solve within that moment
// would lose the edit, so such a click waits.
if (!window.clicksDelayed) {
  window.clicksDelayed = true;
  const MOMENT = 450;
  let edited = -Infinity;
  const note = (event) => {
    const editing = document.querySelector("#portal textarea, #portal input");
    const inGrid = event.target.closest?.('[data-testid="stDataFrame"], #portal');
    if (editing || (inGrid && event.type !== "pointerdown")) edited = performance.now();
  };
  for (const type of ["pointerdown", "keydown", "paste"]) window.addEventListener(type, note, true);
  window.addEventListener(
    "click",
    (event) => {
      const target = event.target.closest?.('a, button, [role="tab"]');
      const wait = edited + MOMENT - performance.now();
      if (!target || !event.isTrusted || wait <= 0 || target.closest('[data-testid="stDataFrame"], #portal')) return;
      event.preventDefault();
      event.stopPropagation();
      setTimeout(() => target.click(), wait);
    },
    true,
  );
}
