<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" level="2" version="4">
  <model id="annotations" metaid="meta_model" name="Glucose uptake – café model">
    <notes><body xmlns="http://www.w3.org/1999/xhtml"><p>Uptake is half maximal at <b>5</b> mM.</p></body></notes>
    <annotation>
      <rdf:RDF xmlns:bqmodel="http://biomodels.net/model-qualifiers/" xmlns:dcterms="http://purl.org/dc/terms/">
        <rdf:Description rdf:about="#meta_model">
          <dcterms:created rdf:parseType="Resource"><dcterms:W3CDTF>2020-01-01T00:00:00Z</dcterms:W3CDTF></dcterms:created>
          <bqmodel:is><rdf:Bag><rdf:li rdf:resource="urn:example:entry:1"/></rdf:Bag></bqmodel:is>
        </rdf:Description>
      </rdf:RDF>
      <settings xmlns="urn:example:simulator" end="3600"/>
      <settings xmlns="urn:example:simulator" step="60"/>
    </annotation>
    <listOfUnitDefinitions>
      <unitDefinition id="substance"><listOfUnits><unit kind="mole" scale="-3"/></listOfUnits></unitDefinition>
      <unitDefinition id="time"><listOfUnits><unit kind="second" multiplier="60"/></listOfUnits></unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" size="2"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="G" metaid="meta_G" name="Glucose" compartment="cell" initialConcentration="12" sboTerm="SBO:0000247">
        <notes><p xmlns="http://www.w3.org/1999/xhtml">Starts at 12 mM.</p></notes>
        <annotation>
          <rdf:RDF xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_G">
              <bqbiol:is><rdf:Bag><rdf:li rdf:resource="http://identifiers.org/CHEBI:17234"/></rdf:Bag></bqbiol:is>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="V" value="0.8"/>
      <parameter id="K" value="5"/>
      <parameter id="leftover" value="42"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="uptake" name="Uptake" reversible="false">
        <listOfReactants><speciesReference species="G"/></listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>cell</ci><ci>V</ci><ci>G</ci></apply><apply><plus/><ci>K</ci><ci>G</ci></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
