// Lines and dots go on one canvas. Numbers and arrows are made only for what is in view.
const MOST_IN_VIEW = 700, MOST_ARROWS = 250, NUMBER_PIXELS = 22, DROP_PIXELS = 40;
const ARROW_PIXELS = innerWidth > 760 ? 130 : 70;

function newMap(plan) {
  const map = L.map("map", {
    crs: plan.onGlobe ? L.CRS.EPSG3857 : L.CRS.Simple, renderer: L.canvas({ tolerance: 6 }),
    minZoom: plan.onGlobe ? 0 : -2, maxZoom: plan.onGlobe ? 19 : 16, zoomSnap: 0.25,
  });
  map.createPane("chosen").style.zIndex = 450;
  if (plan.onGlobe) L.control.scale({ imperial: false }).addTo(map);
  if (plan.hasRoads) map.attributionControl.addAttribution(OSM_CREDIT);
  return map;
}

function icon(className, text, size, style) {
  const html = element("div", className, text);
  Object.assign(html.style, style);
  return L.divIcon({ html, className: "", iconSize: [size, size] });
}

function arrowsAlong(map, line, view) {
  const found = [];
  let from = map.latLngToContainerPoint(line[0]), left = ARROW_PIXELS / 3;
  for (const place of line) {
    const to = map.latLngToContainerPoint(place), length = from.distanceTo(to);
    const cut = L.LineUtil.clipSegment(from, to, view);
    for (const end = cut ? from.distanceTo(cut[1]) : -1; left <= end; left += ARROW_PIXELS) {
      left = Math.max(left, from.distanceTo(cut[0]));
      const point = from.add(to.subtract(from).multiplyBy(left / (length || 1)));
      found.push({ point, angle: Math.atan2(to.y - from.y, to.x - from.x) });
    }
    left = Math.max(left - length, 0);
    from = to;
  }
  return found;
}

// A test of whether a point has so much room round it. A point that passes then takes that room.
function roomKeeper() {
  const taken = new Map();
  return (point, room) => {
    const [x, y] = [point.x, point.y].map((value) => Math.floor(value / NUMBER_PIXELS));
    const near = [-1, 0, 1].flatMap((i) => [-1, 0, 1].flatMap((j) => taken.get(`${x + i} ${y + j}`) || []));
    if (near.some((other) => other.distanceTo(point) < room)) return false;
    return taken.set(`${x} ${y}`, [...(taken.get(`${x} ${y}`) || []), point]);
  };
}

// With `drop`, a numbered stop can be dragged onto another, and that function gets both.
function makeMap(plan, choose, drop) {
  const map = newMap(plan), liftedRenderer = L.svg({ pane: "chosen" });
  const [drawn, marks, lifted] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
  let chosen = null, radius, everything;

  function popUp(place, parts) {
    const content = element("div", "details");
    content.append(...parts);
    L.popup({ maxHeight: 0.6 * map.getSize().y }).setLatLng(place).setContent(content).openOn(map);
  }

  function visibleVisits() {
    return plan.routes.flatMap((route) => (route.isHidden ? [] : route.visits));
  }

  function showVisit(visit) {
    const here = visibleVisits().filter((other) => other !== visit && other.place.equals(visit.place));
    popUp(visit.place, [visit, ...here].slice(0, 20).flatMap(({ route, door }) => [
      element("h3", "", route.title), detailsOf(plan, door),
    ]));
  }

  function showUnserved(door) {
    popUp(door.point, [element("h3", "", "On no route"), detailsOf(plan, door)]);
  }

  function dot(place, colour, onClick, more) {
    const style = { radius, color: "#fff", weight: 1, fillColor: colour, fillOpacity: 1 };
    return L.circleMarker(place, { ...style, bubblingMouseEvents: false, ...more }).on("click", onClick);
  }

  function dotsOf(route, more) {
    return route.visits.map((visit) => dot(visit.place, route.colour, () => showVisit(visit), more));
  }

  function dropAt(visit, place) {
    const point = map.latLngToContainerPoint(place);
    const pixelsTo = (other) => map.latLngToContainerPoint(other.place).distanceTo(point);
    const near = visibleVisits().filter((other) => other !== visit && pixelsTo(other) < DROP_PIXELS);
    redrawMarks();
    if (near.length) drop(visit, near.reduce((one, other) => (pixelsTo(other) < pixelsTo(one) ? other : one)));
  }

  function redrawMarks() {
    marks.clearLayers();
    const bounds = map.getBounds(), view = L.bounds([0, 0], map.getSize()), isFree = roomKeeper();
    const routes = chosen ? [chosen] : plan.routes.filter((route) => !route.isHidden);
    const visits = routes.flatMap((route) => route.visits).filter(({ place }) => bounds.contains(place));
    if (visits.length > MOST_IN_VIEW) return;
    for (const [north, east] of plan.depots) isFree(map.latLngToContainerPoint([north, east]), 0);
    for (const visit of visits) {
      if (!isFree(map.latLngToContainerPoint(visit.place), 0.8 * NUMBER_PIXELS)) continue;
      const { route, door } = visit, look = icon("number", door.label, NUMBER_PIXELS, { background: route.colour });
      const title = `${route.title}, stop ${door.label}: ${door.name}`;
      L.marker(visit.place, { icon: look, title, draggable: Boolean(drop), keyboard: !drop })
        .on("click", () => showVisit(visit))
        .on("dragend", ({ target }) => setTimeout(dropAt, 0, visit, target.getLatLng()))
        .addTo(marks);
    }
    const inView = new Set(visits.map((visit) => visit.route));
    const arrows = routes.filter((route) => routes.length < 30 || inView.has(route))
      .flatMap((route) => arrowsAlong(map, route.line, view).map((arrow) => ({ ...arrow, route })))
      .filter(({ point }) => isFree(point, 0.8 * NUMBER_PIXELS));
    const stride = Math.ceil(arrows.length / MOST_ARROWS);
    for (const { point, angle, route } of arrows.filter((_, index) => index % stride === 0)) {
      const look = icon("arrow", "", 14, { background: route.colour, transform: `rotate(${angle}rad)` });
      const options = { icon: look, interactive: false, keyboard: false, zIndexOffset: -10000 };
      L.marker(map.containerPointToLatLng(point), options).addTo(marks);
    }
  }

  function frame(places) {
    const options = { padding: [28, 28], maxZoom: plan.onGlobe ? 17 : 8, animate: false };
    map.fitBounds(L.latLngBounds(places), options);
  }

  function measure() {
    for (const route of plan.routes) {
      const doors = route.doors.filter((door) => door.point);
      route.line = (route.shape || doors.map((door) => door.point)).map((point) => L.latLng(point));
      route.visits = doors.filter((door) => door.kind === "door")
        .map((door) => ({ route, door, place: L.latLng(door.point) }));
    }
    everything = [
      ...plan.routes.flatMap((route) => [...route.line, ...route.visits.map((visit) => visit.place)]),
      ...plan.depots.map(([north, east]) => [north, east]),
      ...(plan.routes.length ? [] : plan.unserved.map((door) => door.point)),
    ];
  }

  function draw() {
    const stops = plan.routes.reduce((sum, route) => sum + route.doors.length, 0);
    const weight = stops > 2000 ? 1 : stops > 300 ? 2 : 3.5;
    radius = stops > 2000 ? 2.5 : stops > 300 ? 4 : 5;
    drawn.clearLayers();
    for (const route of plan.routes) {
      const style = { color: route.colour, weight, opacity: stops > 2000 ? 0.5 : 0.85, bubblingMouseEvents: false };
      route.drawn = L.polyline(route.line, style).on("click", () => choose(route)).addTo(drawn);
    }
    for (const route of plan.routes) route.dots = L.layerGroup(dotsOf(route)).addTo(drawn);
    for (const door of plan.unserved) {
      const show = () => showUnserved(door), look = { title: door.name, keyboard: false };
      if (plan.unserved.length > MOST_IN_VIEW || !plan.routes.length) dot(door.point, "#586174", show).addTo(drawn);
      else L.marker(door.point, { icon: icon("left-out", "×", 20), ...look }).on("click", show).addTo(drawn);
    }
    for (const [north, east, name] of plan.depots) {
      L.marker([north, east], { icon: icon("home", "D", 24), title: name, zIndexOffset: 10000 })
        .on("click", () => popUp([north, east], [element("h3", "", "Depot"), element("p", "", name)]))
        .addTo(drawn);
    }
    redrawMarks();
  }

  measure();
  frame(everything);
  addBackground(map, plan);
  draw();
  map.on("moveend", redrawMarks).on("click", () => choose(null));
  // The map has no size while a sheet covers it, which it may do from the start.
  let hadSize = map.getSize().x > 0;
  const sizes = new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width) return;
    map.invalidateSize();
    if (!hadSize) frame(everything);
    hadSize = true;
  });
  sizes.observe(map.getContainer());

  return {
    // Draws other routes for the same places, and leaves the view as it is.
    replace(next) {
      [plan, chosen] = [next, null];
      map.closePopup();
      measure();
      draw();
    },
    remove() {
      sizes.disconnect();
      map.remove();
    },
    choose(route, moves) {
      chosen = route;
      lifted.clearLayers();
      map.getPane("overlayPane").style.opacity = route ? 0.22 : 1;
      if (route) {
        const style = { renderer: liftedRenderer, interactive: false };
        L.polyline(route.line, { ...style, color: "#fff", weight: 9 }).addTo(lifted);
        L.polyline(route.line, { ...style, color: route.colour, weight: 5 }).addTo(lifted);
        for (const one of dotsOf(route, { renderer: liftedRenderer })) one.addTo(lifted);
      }
      map.invalidateSize(); // the timeline has grown or shrunk
      if (moves) frame(route ? route.line : everything);
      redrawMarks();
    },
    showOrHide(routes) {
      for (const route of routes) {
        for (const layer of [route.drawn, route.dots]) route.isHidden ? layer.remove() : layer.addTo(map);
        if (!route.isHidden) route.drawn.bringToBack();
      }
      map.closePopup();
      redrawMarks();
    },
    showDoor(door, route) {
      map.panTo(door.point, { animate: false });
      if (route) showVisit(route.visits.find((visit) => visit.door === door));
      else showUnserved(door);
    },
  };
}
