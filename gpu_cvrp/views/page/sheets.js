// The drivers' sheets, which also hold the details of every stop.
"use strict";
const plan = JSON.parse(document.getElementById("plan").textContent);

function element(name, className, text) {
  const made = document.createElement(name);
  if (className) made.className = className;
  if (text !== undefined) made.textContent = text;
  return made;
}

function tableOf(sheet) {
  return document.getElementById(sheet).querySelector("table");
}

function detailsOf(sheet, index) {
  const table = tableOf(sheet), list = element("dl");
  [...table.tBodies[0].rows[index].cells].forEach((cell, column) => {
    if (!cell.textContent) return;
    const value = element("dd");
    value.append(...cell.cloneNode(true).childNodes);
    list.append(element("dt", "", table.tHead.rows[0].cells[column].textContent), value);
  });
  return list;
}

// On a phone a row becomes a card, whose cells need their own titles.
function labelOpenSheet() {
  const table = document.querySelector(".sheet:target table");
  if (!table) return;
  const titles = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const row of table.tBodies[0].rows) {
    [...row.cells].forEach((cell, column) => (cell.dataset.title = titles[column]));
  }
}

addEventListener("hashchange", labelOpenSheet);
addEventListener("load", labelOpenSheet);
for (const button of document.querySelectorAll(".print")) button.onclick = () => print();
