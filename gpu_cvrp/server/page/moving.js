// Moving a door's orders, by dragging or from a dialog. A target is a route with perhaps a
// position, a vehicle for a new route, or {} for no route. The server says what would come of it.
const DRAG_PIXELS = 5, EDGE_PIXELS = 40;
const idsOf = (door) => door.orders.map((order) => order.id);
const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });

// A broken rule names orders by their ids, and the board shows their customers.
function withCustomers(text) {
  const doors = [...state.view.routes.flatMap((route) => route.doors), ...state.view.unserved];
  return text.replace(/"([^"]*)"/g, (quoted, id) => {
    const door = doors.find((one) => idsOf(one).includes(id));
    return door && door.name !== id ? `${door.name} (${id})` : quoted;
  });
}

function moveRequest(door, target) {
  return { edits: [{ action: "move", orders: idsOf(door), ...target }], version: state.plan.version };
}

async function move(door, target) {
  const before = state.plan.cost ?? 0;
  if (target.route) openRoutes.add(target.route);
  if (!(await change("POST", "/edits", moveRequest(door, target)))) return;
  byId("totals").append(element("span", "remark", ` (${difference(state.plan.cost, before)})`));
  focusOn(`move ${idsOf(door)[0]}`);
}

function difference(cost, before) {
  return `${(cost ?? 0) >= before ? "+" : "−"}${amount(Math.abs((cost ?? 0) - before))}`;
}

// Shows the outcome of the latest target in a box, with one request under way at most.
function trialIn(box, door) {
  let wanted, isAsking = false;
  return async (target) => {
    wanted = target;
    if (!target) box.replaceChildren();
    if (isAsking) return;
    isAsking = true;
    for (let asked; wanted && asked !== wanted; ) {
      asked = wanted;
      const parts = await call("POST", "/edits", { ...moveRequest(door, asked), trial: true }).then(
        (plan) => [
          `Cost ${amount(plan.cost ?? 0)} (${difference(plan.cost, state.plan.cost ?? 0)}). `,
          plan.feasible
            ? "It keeps every rule."
            : element("strong", "", `Then ${withCustomers(plan.violations.slice(0, 3).join("; "))}.`),
        ],
        (error) => [element("strong", "", error.message)],
      );
      if (asked === wanted) box.replaceChildren(...parts);
    }
    isAsking = false;
  };
}

function targetAt(x, y) {
  const under = document.elementFromPoint(x, y)?.closest("#board [data-target]");
  if (!under) return {};
  const { top, height } = under.getBoundingClientRect(), isAfter = y > top + height / 2 && "after" in under.dataset;
  return { under, side: isAfter ? "after" : "before", text: under.dataset[isAfter ? "after" : "target"] };
}

function beginDrag(event, door) {
  const isGrip = event.target.matches(".grip");
  if (event.button || event.target.matches("button:not(.name)") || (event.pointerType === "touch" && !isGrip)) return;
  const badge = byId("dragged"), show = trialIn(badge.lastChild, door), ending = new AbortController();
  const list = innerWidth > 760 ? document.querySelector("aside") : document.scrollingElement;
  let found = {}, at;

  function follow() {
    const next = targetAt(at.clientX, at.clientY);
    if (next.under === found.under && next.text === found.text) return;
    delete found.under?.dataset.drop;
    found = next;
    if (found.under) found.under.dataset.drop = found.side;
    show(found.text && JSON.parse(found.text));
  }

  const scrolling = setInterval(() => {
    if (!at) return;
    const top = Math.max(list.getBoundingClientRect().top, 0);
    list.scrollTop += at.clientY < top + EDGE_PIXELS ? -12 : at.clientY > innerHeight - EDGE_PIXELS ? 12 : 0;
    follow();
  }, 20);

  function end(drops) {
    ending.abort();
    clearInterval(scrolling);
    badge.hidden = true;
    show(null);
    delete found.under?.dataset.drop;
    if (drops && found.text) move(door, JSON.parse(found.text));
  }

  const on = (name, listener) => addEventListener(name, listener, { signal: ending.signal });
  on("pointermove", (now) => {
    if (!at && Math.hypot(now.clientX - event.clientX, now.clientY - event.clientY) < DRAG_PIXELS) return;
    at = now;
    badge.hidden = false;
    badge.firstChild.textContent = door.name;
    badge.style.translate = `${Math.min(now.clientX + 16, innerWidth - badge.offsetWidth)}px calc(${now.clientY - 16}px - 100%)`;
    follow();
  });
  on("pointerup", () => end(true));
  on("pointercancel", () => end(false));
  on("keydown", ({ key }) => key === "Escape" && end(false));
}

async function askWhereTo(door, own) {
  const { routes, idle } = state.view, option = (text, target) => new Option(text, JSON.stringify(target));
  const where = made(
    "select", {}, ...routes.map((route) => option(route.title, { route: route.number })),
    ...idle.map((vehicle) => option(`A new route: ${vehicle}`, { vehicle })), own && option("No route", {}),
  );
  const place = made("select"), show = trialIn(byId("ask").querySelector(".outcome"), door);
  const target = () => ({ ...JSON.parse(where.value), ...JSON.parse(place.value) });
  place.onchange = () => show(target());
  where.onchange = () => {
    const route = routes[where.selectedIndex];
    const others = route?.doors.filter((other) => other !== door && other.label) ?? [];
    place.replaceChildren(
      option("Where it fits best", {}), ...(route ? [option("First", { position: 0 })] : []),
      ...others.map((other) => option(`After ${other.label} ${other.name}`, { position: positionAfter(other) })),
    );
    place.onchange();
  };
  where.selectedIndex = own ? own.number - 1 : 0;
  const answer = ask(`Move ${door.name}`, "Move", made("label", {}, "To", where), made("label", {}, "Position", place));
  where.onchange();
  const isConfirmed = await answer;
  show(null);
  if (isConfirmed) move(door, target());
}

function positionAfter(door) {
  return door.at - 1 + Math.max(door.orders.length, 1);
}

// Alt and an arrow key swap a door with its neighbour.
function nudge(event, door, route) {
  const way = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!way || !route) return;
  event.preventDefault();
  const stops = route.doors.filter((other) => other.label), other = stops[stops.indexOf(door) + way];
  if (other) move(door, { route: route.number, position: way < 0 ? other.at - 1 : positionAfter(other) });
}
