"""A plan as HTML: the report, and the templates that it shares with the board. Private.

To make a page from them:

    templates = rendering.environment("sassched.board")  # that package's templates/ first, then these
    assets = rendering.assets(templates, styles=["board.css"], scripts=["board.js"])  # after the shared ones
    templates.get_template("plant.html").render(assets=assets, plan=plan, zone=zone, links=Links(...))

A page extends `base.html`, and fills its blocks `title` and `content`, and if it likes `head`, `before` and
`after`, which stand outside `<main id="content">`. The layout holds `assets.style` and `assets.script`
inline. `assets.policy` is a Content-Security-Policy that allows those two and no request; a server adds what
it needs, such as `; connect-src 'self'`, and sends it as a header. It allows no `style` attribute.

`{% import "macros.html" as show %}` gives the parts of a page. `links` is a `rendering.Links`, or none.

    show.headline(tiles)                     tiles from `figures.tiles`
    show.schedule(plan, zone, links)         the Gantt chart; at most one on a page
    show.late_lots(plan, zone, links)        likewise unplanned_lots, lots_at_risk, changes, all_lots,
                                             dispatch_lists and load
    show.dispatch_list(batches, zone, links) one machine's `Assignment`s in order, as a bare table; a fourth
                                             argument, {lot id: Forecast}, adds due dates and lateness
    show.inputs(plan)                        the input warnings
    show.terms(stored.settings)              what the words mean; the settings are optional
    show.table(rows, links)                  any rows of {heading: text}; "Lot" and "Machine" are linked

The filters are `moment(zone)`, `due(zone)`, `duration`, `chance` and `counted(noun)`, all from the module
`wording`, which is a global too. Print every due date with `due`.

After replacing the content of `#content`, call the script's `setUp()`. It reads the new plan, and keeps the
chart's zoom, colouring, folding and picked lot, the tables' sorting, filter and scroll position, and which
`<details id=...>` are open. It does no harm on a page that has none of these.
"""
