// A bar for each route. The chosen one unfolds into its stops, each within its windows.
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

function stays(times) {
  const spans = (areBreaks) => times
    .filter((one) => Boolean(one[4]) === areBreaks)
    .map(([, start, departure]) => [start, departure]);
  return {
    wait: times.map(([arrival, start]) => [arrival, start]),
    service: spans(false),
    break: spans(true),
  };
}

function makeTimeline(choose) {
  const box = document.getElementById("timeline"), unfolded = element("div", "unfolded");
  const axis = element("div", "lane axis"), ticks = element("div"), key = element("span");
  ticks.append(...plan.timeline.ticks.map((tick) => element("span", "", tick)));
  const hasBreaks = plan.routes.some(({ times }) => times.some((one) => one[4]));
  const kinds = ["drive", "wait", "service", "window", ...(hasBreaks ? ["break"] : [])];
  key.append(...kinds.map((kind) => element("i", kind, kind)));
  axis.append(key, ticks);
  box.style.setProperty("--steps", plan.timeline.ticks.length - 1);
  box.append(axis);
  for (const route of plan.routes) {
    const { times } = route, drive = [[times[0][0], times[times.length - 1][2]]];
    route.lane = box.appendChild(lane(route.title, route.colour, { drive, ...stays(times) }));
    route.lane.onclick = () => choose(route, true);
  }
  return {
    choose(route) {
      unfolded.remove();
      if (!route) return;
      const { rows } = tableOf(`driver-${route.index + 1}`).tBodies[0];
      unfolded.replaceChildren(...route.times.map((times, index) => {
        const [number, name] = [...rows[index].cells].map((cell) => cell.textContent);
        return lane(`${number} ${name}`, route.colour, { window: times[3], ...stays([times]) });
      }));
      route.lane.after(unfolded);
      box.scrollTop = route.lane.offsetTop - axis.offsetHeight;
    },
  };
}
