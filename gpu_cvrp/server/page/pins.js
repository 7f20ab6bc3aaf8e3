// Putting an address in its place by hand, on a small map with the server's own streets.
async function fetchBackground(bounds) {
  const sides = { south: bounds.getSouth(), west: bounds.getWest(), north: bounds.getNorth(), east: bounds.getEast() };
  return call("GET", `/page/background?${new URLSearchParams(sides)}`).catch(() => []);
}

async function askForPin({ address, point, candidates }) {
  const box = made("div", { id: "pin-map" }), field = made("input", { required: true, pattern: " *-?[0-9.]+ *, *-?[0-9.]+ *" });
  const typed = () => field.value.split(",").map(Number), start = point ?? candidates[0]?.[1];
  const choices = candidates.map(([label, place]) => button(label, () => put(place, true)));
  const answer = ask(
    `Where is ${address}?`, "Put it here", element("p", "wide", "Drag the pin, or click on the map."),
    made("div", { className: "group wide" }, ...choices), box, made("label", {}, "Latitude, longitude", field),
  );
  const map = L.map(box, { maxZoom: 19 }).setView(start ?? state.mapCentre, start ? 17 : 14);
  const pin = L.marker(map.getCenter(), { icon: icon("home pin", "●", 26), draggable: true, title: "The pin" }).addTo(map);
  function put(place, centres) {
    const { lat, lng } = pin.setLatLng(place).getLatLng();
    field.value = `${lat.toFixed(6)}, ${lng.toFixed(6)}`;
    if (centres) map.setView(place, 17);
  }
  addBackground(map, { background: fetchBackground });
  if (point) put(point);
  pin.on("dragend", () => put(pin.getLatLng()));
  map.on("click", ({ latlng }) => put(latlng));
  field.onchange = () => field.validity.valid && typed().every(Number.isFinite) && put(typed(), true);
  const isConfirmed = await answer, [lat, lon] = typed();
  map.remove();
  if (isConfirmed) edit({ action: "pin", address, lat, lon });
}

function pinButtons(kind, number) {
  return (state.sheets[kind].addresses[number] ?? []).map((found, at) => Object.assign(
    button("Pin", () => askForPin(found), `${kind} pin ${number} ${at}`, `Place ${found.address} on the map`),
    { className: "pin" },
  ));
}
