// A bar for each route. The chosen one unfolds into its doors, each within its windows.
function track(layers) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 1000 10");
  svg.setAttribute("preserveAspectRatio", "none");
  for (const [kind, spans] of Object.entries(layers)) {
    const path = document.createElementNS(svg.namespaceURI, "path");
    const least = kind === "service" ? 2 : 0;
    path.setAttribute("class", kind);
    path.setAttribute("d", spans.map(([from, to]) => `M${from} 5H${Math.max(to, from + least)}`).join(""));
    svg.append(path);
  }
  return svg;
}

function lane(title, colour, layers) {
  const row = element("div", "lane");
  row.style.setProperty("--colour", colour);
  row.append(element("span", "", title), track(layers));
  return row;
}

function stays(doors) {
  const spans = (areBreaks) => doors
    .filter((door) => (door.kind === "break") === areBreaks)
    .map(({ times: [, start, departure] }) => [start, departure]);
  return {
    wait: doors.map(({ times: [arrival, start] }) => [arrival, start]),
    service: spans(false),
    break: spans(true),
  };
}

function axisOf(plan) {
  const axis = element("div", "lane axis"), ticks = element("div"), key = element("span");
  ticks.append(...plan.timeline.ticks.map((tick) => element("span", "", tick)));
  const hasBreaks = plan.routes.some(({ doors }) => doors.some((door) => door.kind === "break"));
  const kinds = ["drive", "wait", "service", "window", ...(hasBreaks ? ["break"] : [])];
  key.append(...kinds.map((kind) => element("i", kind, kind)));
  axis.append(key, ticks);
  return axis;
}

function makeTimeline(plan, choose) {
  const box = document.getElementById("timeline"), unfolded = element("div", "unfolded");
  const axis = axisOf(plan);
  box.style.setProperty("--steps", plan.timeline.ticks.length - 1);
  box.replaceChildren(axis);
  for (const route of plan.routes) {
    const { doors } = route, drive = [[doors[0].times[0], doors.at(-1).times[2]]];
    route.lane = box.appendChild(lane(route.title, route.colour, { drive, ...stays(doors) }));
    route.lane.onclick = () => choose(route, true);
  }
  return {
    choose(route) {
      unfolded.remove();
      if (!route) return;
      unfolded.replaceChildren(...route.doors.map((door) => (
        lane(`${door.label || ""} ${door.name}`, route.colour, { window: door.times[3], ...stays([door]) })
      )));
      route.lane.after(unfolded);
      box.scrollTop = route.lane.offsetTop - axis.offsetHeight;
    },
  };
}
