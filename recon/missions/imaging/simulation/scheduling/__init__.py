"""One timeline for each satellite, for which all events and surveys compete (docs/areas.md).

demand          a deck's requests: each event, and each sampled interval of a survey, as cells
timelines       goes through the accesses to all requests in order of time
pass_plan       gathers the requests of one pass, and takes its images
pass_view       puts their cells into the frame of that pass
sharing         shares the pass out among them, by priority
view_plan       plans the acquisitions of one of them
strips          chooses the next scene or strip
sequence        fits it in among the others, within slewing, duty and storage
mosaic          records what is ordered, imaged and delivered of each request
recorder        keeps each satellite's images until they are down
downlink        sends them through stations and the relay
offered_scenes  lists a provider's acquisitions as offers
bought_maps     adds to a finished map the offers that would be delivered sooner
scheduler       calls all this from Python
"""
