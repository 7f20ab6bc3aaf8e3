// What lies under the routes: the streets of a map file, or tiles, or nothing and a line that says why.
const OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const LAND = "#eeece6", WATER = "#b9d7ea";
// For each class of feature: its colour, its width in metres and at least in pixels, and the zoom that names it.
const LOOKS = [[WATER], [WATER, 14, 2], ["#fbe7b5", 15, 2, 13], ["#fff", 13, 1.5, 14], ["#fff", 9, 1, 15], ["#f9f8f5", 4, 0.5, 17]];
const LABEL_FONT = "11px system-ui, sans-serif", LETTER_PIXELS = 5.8, REPEAT_PIXELS = 260;

// A feature comes as its class, its name and steps in 1e-5 degrees. Its points are pixels at zoom 0.
function unpacked([kind, name, steps]) {
  const points = [];
  for (let at = 0, north = 0, east = 0; at < steps.length; at += 2) {
    points.push(L.CRS.EPSG3857.latLngToPoint(L.latLng((north += steps[at]) / 1e5, (east += steps[at + 1]) / 1e5), 0));
  }
  return { kind, name, points, box: L.bounds(points) };
}

// The names for one zoom are placed once, so that one that crosses the edge of a tile is whole.
function labelsAt(features, zoom) {
  const scale = 2 ** zoom, isFree = roomKeeper(), byName = new Map(), labels = [];
  const named = features.filter(({ kind, name }) => name && LOOKS[kind][3] <= zoom);
  const chords = named.map(({ name, points }) => {
    const middle = (points.length - 1) >> 1, [from, to] = [points[middle], points[middle + 1]];
    return { name, from, to, length: points[0].distanceTo(points.at(-1)) * scale };
  }).sort((one, other) => other.length - one.length);
  for (const { name, from, to, length } of chords) {
    const width = name.length * LETTER_PIXELS, point = from.add(to).multiplyBy(scale / 2);
    const angle = Math.atan((to.y - from.y) / (to.x - from.x)) || 0, others = byName.get(name) ?? [];
    if (length < width / 3 || others.some((other) => other.distanceTo(point) < REPEAT_PIXELS)) continue;
    const count = Math.ceil(width / 16), way = L.point(Math.cos(angle), Math.sin(angle));
    const spots = Array.from({ length: count + 1 }, (_, at) => point.add(way.multiplyBy(width * (at / count - 0.5))));
    if (!spots.every((spot) => isFree(spot, 13))) continue;
    byName.set(name, [...others, point]);
    labels.push({ name, point, angle });
  }
  return labels;
}

function paintTile(pen, features, labels, corner, zoom, metresInAPixel) {
  const scale = 2 ** zoom, near = L.bounds(corner.subtract([150, 150]), corner.add([406, 406]));
  const box = L.bounds(near.min.divideBy(scale), near.max.divideBy(scale));
  const inside = features.filter((feature) => feature.box.intersects(box));
  pen.lineCap = pen.lineJoin = "round";
  for (const kind of [0, 1, 5, 4, 3, 2]) {
    const [colour, metres, least] = LOOKS[kind], path = new Path2D();
    for (const { points } of inside.filter((feature) => feature.kind === kind)) {
      points.forEach(({ x, y }, at) => path[at ? "lineTo" : "moveTo"](x * scale - corner.x, y * scale - corner.y));
    }
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: Math.max(metres / metresInAPixel, least) });
    if (kind === 0) pen.fill(path, "evenodd");
    else pen.stroke(path);
  }
  Object.assign(pen, { font: LABEL_FONT, textAlign: "center", textBaseline: "middle", fillStyle: "#5b6270", strokeStyle: "#fff", lineWidth: 3 });
  for (const { name, point, angle } of labels.filter(({ point }) => near.contains(point))) {
    pen.save();
    pen.translate(point.x - corner.x, point.y - corner.y);
    pen.rotate(angle);
    pen.strokeText(name, 0, 0);
    pen.fillText(name, 0, 0);
    pen.restore();
  }
}

// Returns a function that shows other features.
function addStreets(map) {
  const layer = L.gridLayer({ maxZoom: 19, attribution: OSM_CREDIT, className: "streets" });
  let features = [], labels = {};
  layer.createTile = ({ x, y, z }) => {
    const tile = element("canvas"), pen = tile.getContext("2d"), corner = L.point(x, y).multiplyBy(256);
    const metresInAPixel = (156543 * Math.cos((map.unproject(corner, z).lat * Math.PI) / 180)) / 2 ** z;
    tile.width = tile.height = 512;
    pen.scale(2, 2);
    paintTile(pen, features, (labels[z] ??= labelsAt(features, z)), corner, z, metresInAPixel);
    return tile;
  };
  map.getContainer().style.background = LAND;
  layer.addTo(map);
  return (packed) => {
    [features, labels] = [packed.map(unpacked), {}];
    layer.redraw();
  };
}

function sayOnTheMap(map, text) {
  const line = L.control({ position: "topright" });
  line.onAdd = () => element("p", "no-tiles", `${text} A map file (--map) gives a background that needs no server.`);
  line.addTo(map);
}

// A server may refuse with a picture, which an image would show. An object heeds the status instead.
function addTiles(map, template) {
  if (!navigator.onLine) return sayOnTheMap(map, "There is no network for the map's tiles.");
  if (location.protocol === "file:" && template.includes("//tile.openstreetmap.org/")) {
    return sayOnTheMap(map, "OpenStreetMap gives no tiles to a page that is opened from disk.");
  }
  const tiles = L.tileLayer(template, { maxZoom: 19, attribution: OSM_CREDIT }), z = Math.round(map.getZoom());
  const { x, y } = map.project(map.getCenter(), z).divideBy(256).floor();
  const probe = Object.assign(element("object", "probe"), { type: "image/png" });
  probe.onload = () => (probe.remove(), tiles.addTo(map));
  probe.onerror = () => (probe.remove(), sayOnTheMap(map, "The tile server refused, or cannot be reached."));
  probe.data = L.Util.template(template, { x, y, z, s: "a", r: "" });
  map.getContainer().append(probe);
}

// `plan.background` holds the features, or is a function that fetches those within some bounds.
function addBackground(map, plan) {
  if (!plan.background) return plan.tiles && addTiles(map, plan.tiles);
  const show = addStreets(map);
  if (Array.isArray(plan.background)) return show(plan.background);
  let covered, zoom;
  async function follow() {
    if (covered?.contains(map.getBounds()) && map.getZoom() < zoom + 2) return;
    const wanted = (covered = map.getBounds().pad(0.5));
    zoom = map.getZoom();
    const features = await plan.background(wanted);
    if (wanted === covered) show(features);
  }
  map.on("moveend", follow);
  follow();
}
