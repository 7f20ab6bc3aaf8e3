// What the map says of a door. The user's text only ever becomes text nodes.
"use strict";

function element(name, className, text) {
  const made = document.createElement(name);
  if (className) made.className = className;
  if (text !== undefined) made.textContent = text;
  return made;
}

function link(text, address) {
  return Object.assign(element("a", "", text), { href: address, target: "_blank", rel: "noreferrer" });
}

function detailsOf(plan, door) {
  const list = element("dl");
  function add(title, value) {
    if (!value) return;
    list.append(element("dt", "", title));
    list.appendChild(element("dd")).append(value);
  }
  add("stop", door.label);
  add("customer", door.name);
  add("address", door.address);
  add("arrival", door.time);
  add("window", door.window);
  for (const order of door.orders) {
    add("order", order.id !== door.name && order.id);
    add("goods", order.goods);
    add("note", order.note);
    order.cells.forEach((cell, column) => add(plan.columns[column], cell));
  }
  add("phone", door.call ? link(door.phone, door.call) : door.phone);
  add("map", door.navigation && link("Navigate", door.navigation));
  return list;
}
