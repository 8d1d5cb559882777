// The screen shown while the file loads. Written for the oldest browsers too, which it must be able to turn away.
var opening = (function () {
  var language = /^es/i.test(navigator.language || navigator.userLanguage || "") ? "es" : "en";
  var find = function (name) { return document.getElementById(name + "-" + language); };
  var isPossible = !!(window.WebAssembly && window.Worker && window.DecompressionStream);

  function fail(reason) {
    find("loading").style.display = "none";
    find("too-old").removeAttribute("hidden");
    find("reason").innerText = reason;
  }

  document.documentElement.lang = language;
  find("opening").removeAttribute("hidden");
  if (!isPossible) fail("");
  // A copy that was cut short lacks the scripts at its end, which would start the rest.
  window.onload = function () { if (typeof setUp === "undefined") fail(""); };
  return {
    language: language,
    isPossible: isPossible,
    advance: function (percent) { find("loaded").value = percent; },
    fail: fail
  };
})();
