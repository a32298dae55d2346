"""What the tests of IFC files share."""

import ifcopenshell.validate


def errors(ifc):
    """What ifcopenshell.validate finds, as (entity number, attribute), which both schemas have in common."""
    log = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(ifc, log)
    entities = ((each.get("instance"), each) for each in log.statements)
    return {(entity.id(), each.get("attribute")) if entity else each["message"] for entity, each in entities}


def step_file(schema, *lines):
    """The text of an IFC2X3 model with these lines. Its owner history is #5."""
    return "\n".join(
        [
            "ISO-10303-21;",
            "HEADER;",
            "FILE_DESCRIPTION(('ViewDefinition [CoordinationView]'),'2;1');",
            "FILE_NAME('test.ifc','2027-01-01T00:00:00',(''),(''),'','','');",
            f"FILE_SCHEMA(('{schema}'));",
            "ENDSEC;",
            "DATA;",
            "#1=IFCPERSON('p1',$,$,$,$,$,$,$);",
            "#2=IFCORGANIZATION($,'Office',$,$,$);",
            "#3=IFCPERSONANDORGANIZATION(#1,#2,$);",
            "#4=IFCAPPLICATION(#2,'1','Modeller','modeller');",
            "#5=IFCOWNERHISTORY(#3,#4,$,.ADDED.,$,$,$,1700000000);",
            *lines,
            "ENDSEC;",
            "END-ISO-10303-21;",
        ]
    )
