// Puts a report on the page. All the scripts are ES5, so that an old tablet can run them.
"use strict";

var SIDEREAL_RATE = 1.00273790935;
var DAY_S = 86400;
var WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
var MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
var drawn = {}; // what each list was last made from

function byId(id) {
  return document.getElementById(id);
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function show(id, shown) {
  if (shown) byId(id).removeAttribute("hidden");
  else byId(id).setAttribute("hidden", "");
}

// Strings go in as text, never as markup.
function element(tag, children) {
  var made = document.createElement(tag);
  children.forEach(function (child) {
    made.appendChild(typeof child === "string" ? document.createTextNode(child) : child);
  });
  return made;
}

// What stands between backticks is something to type.
function prose(text) {
  return text.split("`").map(function (part, at) {
    return at % 2 ? element("code", [part]) : part;
  });
}

// A list is left alone while it is the same, so that a command can be selected and copied.
function fill(id, items, make) {
  var source = JSON.stringify(items);
  if (drawn[id] === source) return;
  drawn[id] = source;
  byId(id).textContent = "";
  items.forEach(function (item) {
    byId(id).appendChild(make(item));
  });
}

function setProse(id, text) {
  fill(id, [text], function () {
    return element("span", prose(text));
  });
}

function wrapped(seconds) {
  return ((seconds % DAY_S) + DAY_S) % DAY_S;
}

function two(number) {
  return (number < 10 ? "0" : "") + number;
}

function hms(second) {
  var minute = Math.min(Math.floor(second / 60), 1439); // a leap second is 23:59:60
  return [Math.floor(minute / 60), minute % 60, second - minute * 60].map(two).join(":");
}

function localHm(date) {
  return two(date.getHours()) + ":" + two(date.getMinutes());
}

function nearestMinute(unixS) {
  return localHm(new Date((unixS + 30) * 1000));
}

function localDay(date) {
  return date.getDate() + " " + MONTHS[date.getMonth()];
}

function zone(date) {
  var eastMin = -date.getTimezoneOffset();
  var size = Math.abs(eastMin);
  var hours = Math.floor(size / 60) + (size % 60 ? ":" + two(size % 60) : "");
  return "UTC" + (eastMin < 0 ? "\u2212" : "+") + hours;
}

function fromNow(seconds) {
  var minutes = Math.round(Math.abs(seconds) / 60);
  var span = (minutes >= 60 ? Math.floor(minutes / 60) + " h " : "") + (minutes % 60) + " min";
  if (minutes === 0) return "now";
  return seconds > 0 ? "in " + span : span + " ago";
}

// `second` counts from the report's midnight. Only the zone is the browser's.
function drawTimes(utc, second) {
  var tomorrow = second >= utc.day_s;
  var ofDay = second % utc.day_s;
  var unixS = utc.midnight_unix_s + (tomorrow ? DAY_S : 0) + Math.min(ofDay, DAY_S - 1);
  var local = new Date(unixS * 1000);
  setText("utc", hms(ofDay));
  setText("utc-date", utc.dates[Number(tomorrow)]);
  setText("local", localHm(local) + hms(ofDay).slice(-3));
  setText("local-date", WEEKDAYS[local.getDay()] + " " + localDay(local) + ", " + zone(local));
}

// In whole seconds that turn with LAST's, as on the clock's own face.
function drawTarget(raS, lastS, unixS) {
  var ra = Math.round(raS) % DAY_S;
  var angleS = wrapped(lastS - ra + DAY_S / 2) - DAY_S / 2;
  var east = angleS < 0;
  var next = nearestMinute(unixS + wrapped(-angleS) / SIDEREAL_RATE);
  setText("ra", "at RA " + hms(ra));
  setText("angle", (east ? "\u2212" : "+") + hms(Math.abs(angleS)));
  setText("side", east ? "east" : "west");
  setText("meridian-label", east ? "Meridian in" : "Past meridian by");
  setText("meridian", hms(Math.round(Math.abs(angleS) / SIDEREAL_RATE)));
  setText("transit", (east ? "at " : "next at ") + next + " local");
}

function drawEdge(id, edgeS, lastS, unixS) {
  var thenLast = hms(Math.floor(wrapped(lastS + (edgeS - unixS) * SIDEREAL_RATE + 30)));
  var more = fromNow(edgeS - unixS) + "\nLAST " + thenLast.slice(0, 5);
  setText(id, edgeS === null ? "\u2014" : nearestMinute(edgeS));
  setText(id + "-more", edgeS === null ? "over a day away" : more);
}

function whyNoEdges(night) {
  if (!night) return "Set the clock's `latitude` to see it.";
  if (night.dusk_unix_s !== null || night.dawn_unix_s !== null) return "";
  if (night.dark) return "Polar night: it is fully dark all day.";
  if (night.lowest_deg > 0) return "No night: the Sun does not set.";
  var depth = (Math.floor(-night.lowest_deg * 10) / 10).toFixed(1);
  return "No full darkness tonight: the Sun sinks only " + depth + "\u00b0 of the 18\u00b0 needed.";
}

function drawNight(night, lastS, unixS) {
  var why = whyNoEdges(night);
  show("edges", !why);
  show("no-edges", why);
  setProse("no-edges", why);
  if (why) return;
  setText("dusk-label", night.dark || night.dusk_unix_s <= unixS ? "Ended" : "Ends");
  drawEdge("dusk", night.dusk_unix_s, lastS, unixS);
  drawEdge("dawn", night.dawn_unix_s, lastS, unixS);
}

function findingItem(finding) {
  var title = element("strong", prose((finding.fault ? "Fault: " : "Note: ") + finding.problem));
  return element("li", [title].concat(prose("Remedy: " + finding.remedy)));
}

function findingsOf(report, fault) {
  return (report ? report.findings : []).filter(function (finding) {
    return finding.fault === fault;
  });
}

function drawFindings(report) {
  fill("faults", findingsOf(report, true), findingItem);
  fill("notes", findingsOf(report, false), findingItem);
}

function tableRow(cells) {
  return element("tr", [element("td", [cells[0]]), element("td", [cells[1]])]);
}

function eventCells(event) {
  var date = new Date(event.utc ? event.utc.slice(0, 16) + ":00Z" : NaN);
  return [isNaN(date) ? "time unknown" : localDay(date) + " " + localHm(date), event.text];
}

function plotImage(plot) {
  var image = document.createElement("img");
  image.alt = plot.title;
  image.onerror = function () {
    drawn.plots = null; // so that the next report tries again
  };
  image.src = plot.url;
  return image;
}

function drawDetails(report) {
  fill("rows", report.rows, tableRow);
  fill("events", report.events.map(eventCells), tableRow);
  fill("plots", report.plots, plotImage);
  setText("drift", report.drift);
  show("history", report.events.length);
  show("no-target", report.target_ra_s === null);
}
