"""The settings that choose a grid, a network or a list of neighbours."""

from __future__ import annotations

from .. import distances
from .parameter_file import ParameterFile

COORDINATES, GRID, NETWORK = "CoordinatesFile", "GridFile", "LocationsNetworkFilename"
NEIGHBOURS, META = "NeighborsFilename", "MetaLocationsFilename"


def files_of_places(file: ParameterFile) -> list[str]:
    """The settings of the files that say where the locations of a scan in space are."""
    if file["UseNeighborsFile"]:
        return [NEIGHBOURS, *[META] * file["UseMetaLocationsFile"]]
    if file["UseLocationsNetworkFile"]:
        return [NETWORK, *[COORDINATES] * bool(file[COORDINATES])]
    return [COORDINATES, *[GRID] * file["UseGridFile"]]


def check_places(file: ParameterFile) -> None:
    """Refuse what SaTScan refuses, and warn of what it passes over."""
    listed, along = file["UseNeighborsFile"], file["UseLocationsNetworkFile"]
    if listed and along:
        why = "a neighbours file does not combine with a network. Set one of the two to n."
        file.refuse("UseNeighborsFile", why)
    if along and file["SpatialWindowShapeType"]:
        file.refuse("SpatialWindowShapeType", "a network has no ellipses. Set it to 0.")
    unfit = ["UseDistanceFromCenterOption", "SpatialWindowShapeType"]
    unfit += ["UseDistanceFromCenterOption_Reported"] * file["UseReportOnlySmallerClusters"]
    for name in unfit if listed else ():
        if file[name]:
            file.refuse(name, "a neighbours file has no distances and no shapes. Turn this off.")
    if file["UseGridFile"] and (listed or along):
        other = "neighbours file" if listed else "network"
        file.log.warn(f"UseGridFile was not used. As in SaTScan, the {other} gives the centres.")
    if file["UseMetaLocationsFile"] and not listed:
        file.log.warn("UseMetaLocationsFile was not used. It needs a neighbours file.")


def length_of(file: ParameterFile, distance: float) -> float:
    """A distance of the file in our units, which are metres where the coordinates are degrees."""
    if file["CoordinatesType"] != 1:
        return distance
    if file["UseLocationsNetworkFile"]:
        return 1000 * distance if file[COORDINATES] else distance
    return distances.metres_of(distance)
