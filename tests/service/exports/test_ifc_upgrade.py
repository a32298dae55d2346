"""IFC2X3 as IFC4, on what the real models do not happen to hold."""

import ifcopenshell
import ifcopenshell.util.element
import ifcopenshell.util.sequence

from service.exports.ifc4d import schemas
from service.exports.ifc4d.upgrade import upgrade
from tests.service.exports.ifc_checks import errors, step_file


def rooted(number, ifc_class, rest):
    return f"#{number}={ifc_class.upper()}('{number:022}',#5,'Name',$,{rest});"


def upgraded(*lines):
    """The result as another program would read it, once it is known to be valid and to have every GlobalId."""
    old = ifcopenshell.file.from_string(step_file("IFC2X3", *lines))
    new, losses = upgrade(old)
    new = ifcopenshell.file.from_string(new.to_string())
    assert errors(old) == errors(new) == set()
    assert {each.GlobalId for each in old.by_type("IfcRoot")} <= {each.GlobalId for each in new.by_type("IfcRoot")}
    return new, dict(losses)


def test_a_schedule_of_the_source_keeps_its_dates_and_lags():
    new, _ = upgraded(
        "#10=IFCCALENDARDATE(1,3,2027);",
        "#11=IFCLOCALTIME(8,30,$,$,$);",
        "#12=IFCDATEANDTIME(#10,#11);",
        "#13=IFCCALENDARDATE(5,3,2027);",
        rooted(20, "IfcWorkSchedule", "$,'WS',#10,$,$,$,$,#12,#13,.PLANNED.,$"),
        rooted(21, "IfcTask", "$,'A1',$,$,.F.,$"),
        rooted(22, "IfcTask", "$,'A2',$,$,.F.,$"),
        rooted(23, "IfcScheduleTimeControl", "$,$,$,$,#12,$,$,$,#13,432000.,$,$,$,$,.T.,$,$,$,$"),
        rooted(24, "IfcRelAssignsTasks", "(#21),$,#20,#23"),
        rooted(25, "IfcRelSequence", "#21,#22,86400.,.FINISH_START."),
    )
    (task,) = ifcopenshell.util.sequence.get_root_tasks(new.by_id(20))
    times = task.TaskTime
    assert (task.Identification, new.by_id(20).PredefinedType) == ("A1", "PLANNED")
    assert (times.ScheduleStart, times.ScheduleFinish) == ("2027-03-01T08:30:00", "2027-03-05T00:00:00")
    assert (times.ScheduleDuration, new.by_id(25).TimeLag.LagValue[0]) == ("P5DT0H0M0S", "P1DT0H0M0S")


def test_classes_that_became_lists_of_properties():
    new, losses = upgraded(
        "#10=IFCMATERIAL('Concrete');",
        "#11=IFCGENERALMATERIALPROPERTIES(#10,$,$,2400.);",
        rooted(20, "IfcWall", "$,$,$,$"),
        rooted(21, "IfcServiceLifeFactor", ".A_QUALITYOFCOMPONENTS.,$,IFCRATIOMEASURE(1.1),$"),
        rooted(22, "IfcRelDefinesByProperties", "(#20),#21"),
    )
    assert ifcopenshell.util.element.get_psets(new.by_id(10))["IfcGeneralMaterialProperties"]["MassDensity"] == 2400
    factor = ifcopenshell.util.element.get_psets(new.by_id(20))["Name"]
    assert (factor["PredefinedType"], factor["MostUsedValue"], losses) == ("A_QUALITYOFCOMPONENTS", 1.1, {})


def test_classes_that_are_gone_keep_their_name_as_the_object_type():
    new, _ = upgraded(
        rooted(10, "IfcElectricDistributionPoint", "$,$,$,$,.SWITCHBOARD.,$"),
        rooted(11, "IfcEquipmentElement", "$,$,$,$"),
        rooted(12, "IfcRelInteractionRequirements", "$,$,$,#13,#13"),
        rooted(13, "IfcSpaceProgram", "$,'P',$,$,$,20."),
    )
    assert [(new.by_id(number).is_a(), new.by_id(number).ObjectType) for number in (10, 11, 12)] == [
        ("IfcFlowController", "IfcElectricDistributionPoint"),
        ("IfcBuildingElementProxy", "IfcEquipmentElement"),
        ("IfcGroup", "IfcRelInteractionRequirements"),
    ]


def test_styles_of_doors_and_windows_become_their_types():
    new, losses = upgraded(
        rooted(10, "IfcDoorStyle", "$,$,$,$,.SINGLE_SWING_LEFT.,.NOTDEFINED.,.F.,.F."),
        rooted(11, "IfcWindowStyle", "$,$,$,$,.WOOD.,.SINGLE_PANEL.,.F.,.F."),
    )
    assert (new.by_id(10).is_a(), new.by_id(10).OperationType) == ("IfcDoorType", "SINGLE_SWING_LEFT")
    assert (new.by_id(11).PartitioningType, losses) == ("SINGLE_PANEL", {"IfcWindowStyle.ConstructionType": 1})


def test_what_ifc4_demands_is_supplied():
    new, losses = upgraded(
        rooted(10, "IfcSpace", "$,$,$,$,.ELEMENT.,.INTERNAL.,$"),
        rooted(11, "IfcRelSpaceBoundary", "#10,$,$,.VIRTUAL.,.INTERNAL."),
        rooted(12, "IfcBuildingElementProxy", "$,$,$,$,.ELEMENT."),
        rooted(13, "IfcDistributionPort", "$,$,$,.SINK."),
        rooted(14, "IfcRelConnectsPortToElement", "#13,#12"),
        rooted(15, "IfcMechanicalFastenerType", "$,$,$,$,$"),
        "#16=IFCMONETARYUNIT(.EUR.);",
        "#17=IFCBOUNDARYNODECONDITION($,1.E6,$,$,2.E6,$,$);",
        "#18=IFCCARTESIANPOINT((0.,0.));",
        "#19=IFCBEZIERCURVE(2,(#18,#18,#18),.UNSPECIFIED.,.F.,.F.);",
    )
    assert new.by_id(11).RelatedBuildingElement.is_a("IfcVirtualElement")
    assert new.by_id(13).Nests[0].RelatingObject == new.by_id(12)
    assert (new.by_id(10).PredefinedType, new.by_id(16).Currency) == ("INTERNAL", "EUR")
    assert (new.by_id(17).TranslationalStiffnessX[0], new.by_id(19).KnotMultiplicities, losses) == (1e6, (3, 3), {})


def test_what_ifc4_cannot_hold_is_counted_and_leaves_no_hole():
    new, losses = upgraded(
        "#10=IFCCARTESIANPOINT((0.,0.,0.));",
        "#11=IFCAXIS2PLACEMENT3D(#10,$,$);",
        "#12=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#11,$);",
        "#13=IFCDRAUGHTINGCALLOUT((#14));",
        "#14=IFCANNOTATIONTEXTOCCURRENCE($,(#15),$);",
        "#15=IFCPRESENTATIONSTYLEASSIGNMENT((IFCNULLSTYLE(.NULL.)));",
        "#16=IFCSHAPEREPRESENTATION(#12,$,$,(#13));",
        "#17=IFCPRODUCTDEFINITIONSHAPE($,$,(#16));",
        rooted(18, "IfcAnnotation", "$,$,#17"),
        rooted(19, "IfcTransportElement", "$,$,$,$,.ELEVATOR.,630.,$"),
    )
    assert (new.by_id(18).Representation, new.by_id(19).PredefinedType) == (None, "ELEVATOR")
    assert losses["IfcDraughtingCallout"] == losses["IfcTransportElement.CapacityByWeight"] == 1


def test_every_class_with_a_global_id_has_a_successor():
    def concrete(declaration):
        own = [] if declaration.is_abstract() else [declaration.name()]
        return own + [name for subtype in declaration.subtypes() for name in concrete(subtype)]

    classes = concrete(schemas.OLD.declaration_by_name("IfcRoot"))
    assert len(classes) > 200
    assert {schemas.attributes(schemas.successor(name))[0][0].name() for name in classes} == {"GlobalId"}
