// The tab of the routes: their list with its stops, beside the map and the timeline.
const MOST_UNFOLDED = 120, MOST_LISTED = 100, MOST_FOUND = 20;
const openRoutes = new Set(), closedRoutes = new Set();
let routeMap, timeline, mapKind, chosenNumber;

const chosenRoute = () => state.view.routes[chosenNumber - 1] ?? null;
const isLocked = (door) => idsOf(door).some((id) => state.locked.has(id));

function isOpen(route) {
  return openRoutes.has(route.number) || (state.isSmall && !closedRoutes.has(route.number));
}

function choose(route, moves) {
  chosenNumber = route?.number === chosenNumber && !moves ? undefined : route?.number;
  if (route) openRoutes.add(route.number);
  drawBoard();
  timeline?.choose(chosenRoute());
  routeMap?.choose(chosenRoute(), moves);
  if (route && innerWidth > 760) byId(`route-${route.number}`).scrollIntoView({ block: "nearest" });
}

function withTarget(item, target, after) {
  item.dataset.target = JSON.stringify(target);
  if (after) item.dataset.after = JSON.stringify(after);
  return item;
}

function lockButton(doors, key, name) {
  const locks = !doors.every(isLocked), text = locks ? "Lock" : "Unlock";
  const toggle = () => edit({ action: text.toLowerCase(), orders: doors.flatMap(idsOf) });
  return button(text, toggle, `lock ${key}`, `${text} ${name}`);
}

async function cancelOrders(door) {
  const boxes = door.orders.map((order) => made("input", { type: "checkbox", checked: true, value: order.id }));
  const fields = door.orders.map((order, at) => made("label", { className: "tick" }, boxes[at], `${order.id} ${order.goods}`));
  if (!(await ask(`Cancel at ${door.name}`, "Cancel these orders", ...fields))) return;
  edit({ action: "cancel", orders: boxes.filter((box) => box.checked).map((box) => box.value) });
}

function doorItem(door, route) {
  const [key] = idsOf(door), isDone = route && door.at <= route.done;
  const isFree = key !== undefined && !isDone && !isLocked(door) && !state.plan.is_running;
  const broken = route?.violations.filter(([at]) => door.label && door.at <= at && at <= positionAfter(door));
  const facts = [door.time, door.window && `(${door.window})`, isDone && key ? "begun or done" : door.goods, !route && door.orders[0].note];
  const name = key === undefined ? element("span", "", door.name)
    : button(door.name, () => routeMap?.showDoor(door, route), `show ${key}`);
  name.className = "name";
  const item = made(
    "li", { className: `${door.kind} ${isDone ? "done" : ""} ${broken?.length ? "error" : ""} ${isLocked(door) ? "locked" : ""}` },
    element("span", isFree ? "grip" : "label", door.label ?? (isFree ? "•" : "")),
    made("div", {}, name, element("span", "", facts.filter(Boolean).join(" "))),
    isFree && button("Move", () => askWhereTo(door, route), `move ${key}`, `Move ${door.name}`),
    key !== undefined && route && !isDone && lockButton([door], key, door.name),
    isFree && state.view.canCancel && button("×", () => cancelOrders(door), `cancel ${key}`, `Cancel ${door.name}`),
  );
  if (isFree) Object.assign(item, { onpointerdown: (event) => beginDrag(event, door), onkeydown: (event) => nudge(event, door, route) });
  if (!route || !door.label) return item;
  return withTarget(item, { route: route.number, position: door.at - 1 }, { route: route.number, position: positionAfter(door) });
}

function loadBar([name, most, room]) {
  const bar = element("span", room !== null && most > room ? "bar over" : "bar", `${name}: ${amount(most)}${room === null ? "" : ` of ${amount(room)}`}`);
  bar.style.setProperty("--full", `${room ? (100 * most) / room : 0}%`);
  return bar;
}

function routeCard(route) {
  const { number, title } = route, open = isOpen(route);
  function fold() {
    (open ? closedRoutes : openRoutes).add(number);
    (open ? openRoutes : closedRoutes).delete(number);
    drawBoard();
  }
  const name = button(title, () => choose(chosenNumber === number ? null : route, true), `route ${number}`);
  const folder = button(open ? "▾" : "▸", fold, `fold ${number}`, `Stops of ${title}`);
  Object.assign(name, { className: "name", ariaPressed: chosenNumber === number });
  folder.ariaExpanded = open;
  const card = made(
    "section", { id: `route-${number}` },
    made(
      "div", { className: "heading" }, folder,
      made("div", {}, name, element("span", "", route.facts.join(" · ")), ...route.loads.map(loadBar)),
      lockButton(route.doors.filter((door) => door.orders.length), `route ${number}`, title),
    ),
    ...route.violations.map(([, text]) => element("p", "error", `It ${withCustomers(text)}.`)),
    open && made("ol", {}, ...route.doors.filter((door) => door.label || door.kind === "break").map((door) => doorItem(door, route))),
  );
  card.style.setProperty("--colour", route.colour);
  return withTarget(card, { route: number });
}

function drawBoard() {
  const { routes = [], unserved = [], idle = [] } = state.view ?? {}, more = unserved.length - MOST_LISTED;
  const loose = withTarget(made(
    "section", { id: "loose" }, element("h2", unserved.length ? "" : "remark", `${unserved.length || "None"} on no route`),
    made("ol", {}, ...unserved.slice(0, MOST_LISTED).map((door) => doorItem(door))),
    more > 0 && element("p", "remark", `and ${more} more, which the search box finds`),
  ), {});
  const spare = idle.slice(0, MOST_FOUND).map((vehicle) => withTarget(element("section", "idle", `Idle: ${vehicle}`), { vehicle }));
  const parts = unserved.length ? [loose, ...routes.map(routeCard), ...spare] : [...routes.map(routeCard), ...spare, loose];
  keepingFocus(() => byId("board").replaceChildren(...(state.view ? parts : [])));
}

function drawFound() {
  const wanted = plainText(byId("search").value.trim()), { routes = [], unserved = [] } = state.view ?? {};
  const doors = [...routes.flatMap((route) => route.doors.map((door) => [door, route])), ...unserved.map((door) => [door])];
  const textOfDoor = (door) => [door.name, door.address, door.phone, ...door.orders.flatMap((order) => [order.id, ...order.cells])].join(" ");
  const found = wanted ? doors.filter(([door]) => door.orders.length && plainText(textOfDoor(door)).includes(wanted)) : [];
  byId("found").replaceChildren(...found.slice(0, MOST_FOUND).map(([door, route]) => made(
    "li", {}, button(`${door.name}: ${route ? `${route.title}, stop ${door.label}` : "on no route"}`, () => reveal(door, route)),
  )), wanted && !found.length ? element("li", "remark", "No customer fits that.") : "");
}

function reveal(door, route) {
  byId("search").value = "";
  drawFound();
  if (!route) state.view.unserved.sort((one, other) => (other === door) - (one === door));
  choose(route ?? null, true);
  routeMap?.showDoor(door, route);
  focusOn(`show ${idsOf(door)[0]}`);
}

function dropOnTheMap({ door }, { route, door: other }) {
  move(door, { route: route.number, position: positionAfter(other) });
}

// The map keeps its view, unless it shows other places or the timeline takes some of its room.
function drawMap() {
  const { view } = state;
  const kind = view?.depots && JSON.stringify([view.onGlobe, view.hasRoads, view.depots, Boolean(view.timeline)]);
  if (view?.background) view.background = fetchBackground;
  byId("map").hidden = !kind;
  byId("timeline").hidden = !view?.timeline;
  timeline = view?.timeline && makeTimeline(view, choose);
  if (kind && kind === mapKind) routeMap.replace(view);
  else {
    routeMap?.remove();
    routeMap = kind ? makeMap(view, choose, dropOnTheMap) : undefined;
  }
  mapKind = kind;
  if (!view) return;
  timeline?.choose(chosenRoute());
  routeMap?.choose(chosenRoute());
}

function drawRoutes() {
  const { plan, view } = state, totals = view?.totals ?? [];
  state.locked = new Set(plan.locked);
  state.isSmall = plan.routes.reduce((sum, route) => sum + route.stops.length, 0) <= MOST_UNFOLDED;
  const waiting = plan.is_running ? "Searching…" : view ? "There are no routes yet. Press Plan." : "Mend the error above first.";
  byId("totals").replaceChildren(element("b", "", totals.join(" · ") || waiting));
  const remarks = [
    plan.state === "interrupted" && "The server ended during the search. These are its best routes until then.",
    plan.now && `What had begun by ${plan.now} is fixed.`, ...(view?.remarks ?? []),
  ];
  const others = plan.violations.filter((text) => !/^route \d+ (?!names)|^not visited/.test(text));
  byId("remarks").replaceChildren(
    ...remarks.filter(Boolean).map((text) => element("p", "remark", text)),
    plan.violations.length ? element("p", "error", ["This plan breaks a rule or leaves an order out, so it cannot be handed out", ...others].join("; ") + ".") : "",
  );
  byId("again").hidden = !(view?.isTimed && plan.routes.length);
  byId("add-order").hidden = !state.sheets.orders;
  for (const control of byId("handing-out").children) control.disabled = !plan.feasible;
  drawMap();
  drawBoard();
  drawFound();
}

byId("search").oninput = drawFound;
byId("search").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  byId("found").querySelector("button")?.click();
};
byId("add-order").onclick = () => addRow("orders");
