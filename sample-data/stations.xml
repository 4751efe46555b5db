<?xml version="1.0" encoding="UTF-8"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
 <Source>abalo</Source>
 <Created>2023-03-06T13:00:00.000000Z</Created>
 <Network code="XX">
  <Station code="ST01" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-19.1588</Latitude>
   <Longitude>-45.0668</Longitude>
   <Elevation>897</Elevation>
   <Site>
    <Name>Simulated station ST01</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.1588</Latitude>
    <Longitude>-45.0668</Longitude>
    <Elevation>897</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.1588</Latitude>
    <Longitude>-45.0668</Longitude>
    <Elevation>897</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.1588</Latitude>
    <Longitude>-45.0668</Longitude>
    <Elevation>897</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST02" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-20.1964</Latitude>
   <Longitude>-44.4831</Longitude>
   <Elevation>626</Elevation>
   <Site>
    <Name>Simulated station ST02</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.1964</Latitude>
    <Longitude>-44.4831</Longitude>
    <Elevation>626</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.1964</Latitude>
    <Longitude>-44.4831</Longitude>
    <Elevation>626</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.1964</Latitude>
    <Longitude>-44.4831</Longitude>
    <Elevation>626</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST03" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-19.4053</Latitude>
   <Longitude>-45.8293</Longitude>
   <Elevation>990</Elevation>
   <Site>
    <Name>Simulated station ST03</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.4053</Latitude>
    <Longitude>-45.8293</Longitude>
    <Elevation>990</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.4053</Latitude>
    <Longitude>-45.8293</Longitude>
    <Elevation>990</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.4053</Latitude>
    <Longitude>-45.8293</Longitude>
    <Elevation>990</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST04" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-18.8073</Latitude>
   <Longitude>-44.0923</Longitude>
   <Elevation>931</Elevation>
   <Site>
    <Name>Simulated station ST04</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8073</Latitude>
    <Longitude>-44.0923</Longitude>
    <Elevation>931</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8073</Latitude>
    <Longitude>-44.0923</Longitude>
    <Elevation>931</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8073</Latitude>
    <Longitude>-44.0923</Longitude>
    <Elevation>931</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST05" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-20.5961</Latitude>
   <Longitude>-45.084</Longitude>
   <Elevation>359</Elevation>
   <Site>
    <Name>Simulated station ST05</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.5961</Latitude>
    <Longitude>-45.084</Longitude>
    <Elevation>359</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.5961</Latitude>
    <Longitude>-45.084</Longitude>
    <Elevation>359</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.5961</Latitude>
    <Longitude>-45.084</Longitude>
    <Elevation>359</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST06" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-18.1316</Latitude>
   <Longitude>-45.8201</Longitude>
   <Elevation>923</Elevation>
   <Site>
    <Name>Simulated station ST06</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.1316</Latitude>
    <Longitude>-45.8201</Longitude>
    <Elevation>923</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.1316</Latitude>
    <Longitude>-45.8201</Longitude>
    <Elevation>923</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.1316</Latitude>
    <Longitude>-45.8201</Longitude>
    <Elevation>923</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST07" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-19.8285</Latitude>
   <Longitude>-43.3364</Longitude>
   <Elevation>474</Elevation>
   <Site>
    <Name>Simulated station ST07</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.8285</Latitude>
    <Longitude>-43.3364</Longitude>
    <Elevation>474</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.8285</Latitude>
    <Longitude>-43.3364</Longitude>
    <Elevation>474</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.8285</Latitude>
    <Longitude>-43.3364</Longitude>
    <Elevation>474</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST08" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-20.4675</Latitude>
   <Longitude>-46.4916</Longitude>
   <Elevation>525</Elevation>
   <Site>
    <Name>Simulated station ST08</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.4675</Latitude>
    <Longitude>-46.4916</Longitude>
    <Elevation>525</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.4675</Latitude>
    <Longitude>-46.4916</Longitude>
    <Elevation>525</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.4675</Latitude>
    <Longitude>-46.4916</Longitude>
    <Elevation>525</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST09" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-17.8963</Latitude>
   <Longitude>-44.4382</Longitude>
   <Elevation>521</Elevation>
   <Site>
    <Name>Simulated station ST09</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8963</Latitude>
    <Longitude>-44.4382</Longitude>
    <Elevation>521</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8963</Latitude>
    <Longitude>-44.4382</Longitude>
    <Elevation>521</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8963</Latitude>
    <Longitude>-44.4382</Longitude>
    <Elevation>521</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST10" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.2314</Latitude>
   <Longitude>-44.2365</Longitude>
   <Elevation>744</Elevation>
   <Site>
    <Name>Simulated station ST10</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2314</Latitude>
    <Longitude>-44.2365</Longitude>
    <Elevation>744</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2314</Latitude>
    <Longitude>-44.2365</Longitude>
    <Elevation>744</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2314</Latitude>
    <Longitude>-44.2365</Longitude>
    <Elevation>744</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST11" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-18.7597</Latitude>
   <Longitude>-46.9273</Longitude>
   <Elevation>904</Elevation>
   <Site>
    <Name>Simulated station ST11</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.7597</Latitude>
    <Longitude>-46.9273</Longitude>
    <Elevation>904</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.7597</Latitude>
    <Longitude>-46.9273</Longitude>
    <Elevation>904</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.7597</Latitude>
    <Longitude>-46.9273</Longitude>
    <Elevation>904</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST12" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-18.9474</Latitude>
   <Longitude>-42.9345</Longitude>
   <Elevation>784</Elevation>
   <Site>
    <Name>Simulated station ST12</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.9474</Latitude>
    <Longitude>-42.9345</Longitude>
    <Elevation>784</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.9474</Latitude>
    <Longitude>-42.9345</Longitude>
    <Elevation>784</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.9474</Latitude>
    <Longitude>-42.9345</Longitude>
    <Elevation>784</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST13" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.235</Latitude>
   <Longitude>-46.3148</Longitude>
   <Elevation>686</Elevation>
   <Site>
    <Name>Simulated station ST13</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.235</Latitude>
    <Longitude>-46.3148</Longitude>
    <Elevation>686</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.235</Latitude>
    <Longitude>-46.3148</Longitude>
    <Elevation>686</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.235</Latitude>
    <Longitude>-46.3148</Longitude>
    <Elevation>686</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST14" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-17.2196</Latitude>
   <Longitude>-45.1696</Longitude>
   <Elevation>896</Elevation>
   <Site>
    <Name>Simulated station ST14</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.2196</Latitude>
    <Longitude>-45.1696</Longitude>
    <Elevation>896</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.2196</Latitude>
    <Longitude>-45.1696</Longitude>
    <Elevation>896</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.2196</Latitude>
    <Longitude>-45.1696</Longitude>
    <Elevation>896</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST15" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.1439</Latitude>
   <Longitude>-43.0364</Longitude>
   <Elevation>857</Elevation>
   <Site>
    <Name>Simulated station ST15</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.1439</Latitude>
    <Longitude>-43.0364</Longitude>
    <Elevation>857</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.1439</Latitude>
    <Longitude>-43.0364</Longitude>
    <Elevation>857</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.1439</Latitude>
    <Longitude>-43.0364</Longitude>
    <Elevation>857</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST16" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-20.0554</Latitude>
   <Longitude>-47.646</Longitude>
   <Elevation>504</Elevation>
   <Site>
    <Name>Simulated station ST16</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.0554</Latitude>
    <Longitude>-47.646</Longitude>
    <Elevation>504</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.0554</Latitude>
    <Longitude>-47.646</Longitude>
    <Elevation>504</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-20.0554</Latitude>
    <Longitude>-47.646</Longitude>
    <Elevation>504</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST17" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-17.6613</Latitude>
   <Longitude>-43.4136</Longitude>
   <Elevation>532</Elevation>
   <Site>
    <Name>Simulated station ST17</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.6613</Latitude>
    <Longitude>-43.4136</Longitude>
    <Elevation>532</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.6613</Latitude>
    <Longitude>-43.4136</Longitude>
    <Elevation>532</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.6613</Latitude>
    <Longitude>-43.4136</Longitude>
    <Elevation>532</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST18" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.7642</Latitude>
   <Longitude>-44.7559</Longitude>
   <Elevation>826</Elevation>
   <Site>
    <Name>Simulated station ST18</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.7642</Latitude>
    <Longitude>-44.7559</Longitude>
    <Elevation>826</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.7642</Latitude>
    <Longitude>-44.7559</Longitude>
    <Elevation>826</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.7642</Latitude>
    <Longitude>-44.7559</Longitude>
    <Elevation>826</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST19" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-17.8935</Latitude>
   <Longitude>-46.9675</Longitude>
   <Elevation>347</Elevation>
   <Site>
    <Name>Simulated station ST19</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8935</Latitude>
    <Longitude>-46.9675</Longitude>
    <Elevation>347</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8935</Latitude>
    <Longitude>-46.9675</Longitude>
    <Elevation>347</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-17.8935</Latitude>
    <Longitude>-46.9675</Longitude>
    <Elevation>347</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST20" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-19.5994</Latitude>
   <Longitude>-42.1342</Longitude>
   <Elevation>714</Elevation>
   <Site>
    <Name>Simulated station ST20</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.5994</Latitude>
    <Longitude>-42.1342</Longitude>
    <Elevation>714</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.5994</Latitude>
    <Longitude>-42.1342</Longitude>
    <Elevation>714</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-19.5994</Latitude>
    <Longitude>-42.1342</Longitude>
    <Elevation>714</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST21" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.2449</Latitude>
   <Longitude>-47.2631</Longitude>
   <Elevation>866</Elevation>
   <Site>
    <Name>Simulated station ST21</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2449</Latitude>
    <Longitude>-47.2631</Longitude>
    <Elevation>866</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2449</Latitude>
    <Longitude>-47.2631</Longitude>
    <Elevation>866</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.2449</Latitude>
    <Longitude>-47.2631</Longitude>
    <Elevation>866</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST22" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-16.7412</Latitude>
   <Longitude>-44.6287</Longitude>
   <Elevation>543</Elevation>
   <Site>
    <Name>Simulated station ST22</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-16.7412</Latitude>
    <Longitude>-44.6287</Longitude>
    <Elevation>543</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-16.7412</Latitude>
    <Longitude>-44.6287</Longitude>
    <Elevation>543</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-16.7412</Latitude>
    <Longitude>-44.6287</Longitude>
    <Elevation>543</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST23" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-21.8775</Latitude>
   <Longitude>-43.0744</Longitude>
   <Elevation>920</Elevation>
   <Site>
    <Name>Simulated station ST23</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.8775</Latitude>
    <Longitude>-43.0744</Longitude>
    <Elevation>920</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.8775</Latitude>
    <Longitude>-43.0744</Longitude>
    <Elevation>920</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-21.8775</Latitude>
    <Longitude>-43.0744</Longitude>
    <Elevation>920</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
  <Station code="ST24" startDate="2023-03-06T13:00:00.000000Z">
   <Latitude>-18.8309</Latitude>
   <Longitude>-48.0157</Longitude>
   <Elevation>625</Elevation>
   <Site>
    <Name>Simulated station ST24</Name>
   </Site>
   <Channel code="BHZ" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8309</Latitude>
    <Longitude>-48.0157</Longitude>
    <Elevation>625</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>-90</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHN" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8309</Latitude>
    <Longitude>-48.0157</Longitude>
    <Elevation>625</Elevation>
    <Depth>0</Depth>
    <Azimuth>0</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
   <Channel code="BHE" locationCode="" startDate="2023-03-06T13:00:00.000000Z">
    <Latitude>-18.8309</Latitude>
    <Longitude>-48.0157</Longitude>
    <Elevation>625</Elevation>
    <Depth>0</Depth>
    <Azimuth>90</Azimuth>
    <Dip>0</Dip>
    <SampleRate>50</SampleRate>
    <Response>
     <InstrumentSensitivity>
      <Value>1200000000</Value>
      <Frequency>1</Frequency>
      <InputUnits>
       <Name>m/s</Name>
      </InputUnits>
      <OutputUnits>
       <Name>count</Name>
      </OutputUnits>
     </InstrumentSensitivity>
     <Stage number="1">
      <PolesZeros>
       <InputUnits>
        <Name>m/s</Name>
       </InputUnits>
       <OutputUnits>
        <Name>count</Name>
       </OutputUnits>
       <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
       <NormalizationFactor>1.0000000024112654</NormalizationFactor>
       <NormalizationFrequency>1</NormalizationFrequency>
       <Zero number="0">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Zero number="1">
        <Real>0</Real>
        <Imaginary>0</Imaginary>
       </Zero>
       <Pole number="2">
        <Real>-0.03702402448465304</Real>
        <Imaginary>0.03702402448465305</Imaginary>
       </Pole>
       <Pole number="3">
        <Real>-0.03702402448465304</Real>
        <Imaginary>-0.03702402448465305</Imaginary>
       </Pole>
      </PolesZeros>
      <StageGain>
       <Value>1200000000</Value>
       <Frequency>1</Frequency>
      </StageGain>
     </Stage>
    </Response>
   </Channel>
  </Station>
 </Network>
</FDSNStationXML>
